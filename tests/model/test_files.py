"""A save keeps who may use the file, clears what killed saves left, and names the file when it fails."""

import errno
import os
import stat
import subprocess
import sys
import time
from pathlib import Path

import pytest

from netlander.model.files import describe_failure, write_atomically

posix = pytest.mark.skipif(os.name != "posix", reason="needs groups and modes")
# Stops just before the scratch file would take the plan's place.
STALLED_SAVE = """
import os, pathlib, sys
from netlander.model.files import write_atomically
os.fsync = lambda _: (print(flush=True), sys.stdin.read())
write_atomically(pathlib.Path(sys.argv[1]), b"lost")
"""


@pytest.fixture
def file(tmp_path):
    (file := tmp_path / "plan.json").write_bytes(b"old")
    return file


@pytest.fixture
def group(file):
    """Gives the file a group that a new file would not get."""
    others = {4242} if os.geteuid() == 0 else set(os.getgroups()) - {file.stat().st_gid}
    if not others:
        pytest.skip("this user has one group")
    os.chown(file, -1, min(others))
    return min(others)


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o2770])
def test_a_save_keeps_the_group_and_the_mode(file, group, mode):
    file.chmod(mode)
    write_atomically(file, b"new")
    assert (file.read_bytes(), file.stat().st_gid, stat.S_IMODE(file.stat().st_mode)) == (b"new", group, mode)


@posix
def test_a_group_that_cannot_be_kept_does_not_pass_its_rights_to_another(file, group, monkeypatch):
    def refuse(*_):
        raise PermissionError

    file.chmod(0o664)
    monkeypatch.setattr(os, "fchown", refuse)
    write_atomically(file, b"new")
    assert (file.read_bytes(), stat.S_IMODE(file.stat().st_mode)) == (b"new", 0o644)


@posix
def test_a_new_file_has_the_usual_mode_and_a_link_stays_a_link(file):
    (link := file.with_name("link.json")).symlink_to(new := file.with_name("new.json"))
    write_atomically(link, b"new")
    assert (link.is_symlink(), new.read_bytes(), new.stat().st_mode) == (True, b"new", file.stat().st_mode)


@posix
def test_the_scratch_file_of_a_save_is_cleared_once_that_save_is_dead(file):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", STALLED_SAVE, file], **pipes) as other:
        other.stdout.readline()
        write_atomically(file, b"new")
        assert len(list(file.parent.iterdir())) == 2
        other.kill()
    write_atomically(file, b"newer")
    assert [path.read_bytes() for path in file.parent.iterdir()] == [b"newer"]


def test_other_scratch_files_go_when_they_are_old_and_strangers_never(file):
    old = [".netlander-0123456789ab.tmp", ".netlander-00000000-999999999-0123456789ab.tmp"]
    strangers = [".netlander-notes.tmp", "plan.json.tmp"]
    young = [name.replace("ab.", "cd.") for name in old]
    for name in (*old, *strangers, *young):
        file.with_name(name).touch()
        os.utime(file.with_name(name), (time.time() - 7200 * (name not in young),) * 2)
    write_atomically(file, b"new")
    assert {path.name for path in file.parent.iterdir()} == {file.name, *strangers, *young}


@posix
@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("no/folder", errno.ENOENT),
        ("plan.json/under", errno.ENOTDIR),
        (".", errno.EISDIR),
        ("loop", errno.ELOOP),
        pytest.param("n" * 300, errno.ENAMETOOLONG, id="long"),
    ],
)
def test_a_failure_names_the_file_as_it_was_given(file, monkeypatch, name, number):
    monkeypatch.chdir(file.parent)
    Path("loop").symlink_to("loop")
    with pytest.raises(OSError, match=os.strerror(number)) as caught:
        write_atomically(Path(name), b"new")
    assert describe_failure(caught.value) == f"{name}: cannot be written: {os.strerror(number)}"
