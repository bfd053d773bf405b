"""`diff`, `merge`, and importing an edited copy."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from netlander import load
from netlander.cli import main
from netlander.model import plan_file
from netlander.model.editing import snapshots
from tests.model.merging.versions import edited, small, version
from tests.plans import HOUR, document, mode, request

MOVE = {"experiments.a.start": 3 * HOUR, "experiments.a.end": 5 * HOUR}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(start=None, **files):
    for name, edits in files.items():
        plan_file.save(version(edits, start), name)


def test_diff_tells_utc_and_folds_unless_asked_for_all(capsys):
    write(old={}, new=MOVE | {f"experiments.+{n}": request(f"r{n}", "m") for n in range(30)})
    assert main(["diff", "old", "old"]) == main(["diff", "old", "new"]) == 0
    out = capsys.readouterr().out
    assert "are the same" in out
    assert "2008-09-01T03:00:00Z" in out
    assert "r29" not in out
    assert main(["diff", "old", "new", "--all"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 31


def test_a_clash_is_named_and_theirs_is_kept_in_a_file_of_the_same_version(capsys):
    plain = document([mode("m", HOUR)], [request("a", "m")])
    theirs = {"modes.m.power_w": 3, "name": "new"}
    write(plain, base={}, ours={"modes.m.power_w": 2}, theirs=theirs)
    assert main(["merge", "base", "ours", "theirs", "-o", "ours"]) == 1
    assert "Mode m, power (power_w): base 0 W; ours 2 W; theirs 3 W" in capsys.readouterr().out
    assert load("ours").without_snapshots == version(theirs | {"modes.m.power_w": 2}, plain)
    assert load("ours").snapshots[0].plan == version(theirs, plain)
    assert json.loads(Path("ours").read_text())["version"] == 1


def test_bad_input_leaves_ours_alone_and_the_verdict_is_given_if_asked(capsys):
    write(base={}, ours=MOVE)
    Path("theirs").write_text("{")
    assert main(["merge", "base", "ours", "theirs", "-o", "ours"]) == 2
    assert "theirs: line 1" in capsys.readouterr().err
    assert load("ours") == version(MOVE)
    write(theirs={"constraints.ab.min": 2 * HOUR})
    assert main(["merge", "base", "ours", "theirs", "-o", "out", "--check"]) == 0
    assert "Verdict: infeasible." in capsys.readouterr().out


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_git_merges_with_it_even_a_file_that_both_added():
    def git(words):
        options = ["-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"]
        return subprocess.run(["git", *options, *shlex.split(words)], capture_output=True, text=True)

    def commit(branch, **files):
        git(f"checkout -b {branch} first")
        write(**files)
        assert git("add .").returncode == git("commit -m edit").returncode == 0

    git("init -b first")
    driver = f'"{Path(sys.executable).as_posix()}" -m netlander merge %O %A %B -o %A'
    git(f"config merge.netlander.driver {shlex.quote(driver)}")
    Path(".gitattributes").write_text("plan* merge=netlander\n")
    write(plan={})
    git("add .")
    git("commit -m start")
    commit("theirs", plan={"experiments.a.note": "x"}, plan2={"experiments.c": None, "name": "theirs"})
    commit("ours", plan=MOVE, plan2={"name": "ours"})
    done = git("merge theirs")
    assert git("diff --name-only --diff-filter=U").stdout.split() == ["plan2"], done
    assert "Name: base unknown" in done.stdout
    assert load("plan") == version(MOVE | {"experiments.a.note": "x"})
    assert load("plan2").without_snapshots == version({"name": "ours"})


def test_an_edited_copy_updates_by_id_but_for_what_is_locked(capsys):
    locked, added = {"experiments.b.locked": True}, {"experiments.+": request("d", "spare")}
    write(plan=locked, copy=MOVE | added | {"experiments.b.end": 9 * HOUR, "experiments.c": None, "now": 0})
    assert main(["import", "plan", "copy", "-o", "out"]) == 0
    assert load("out").without_snapshots == version(locked | MOVE | added)
    assert load("out").snapshots[0].plan == load("plan")
    out = capsys.readouterr().out
    assert all(
        w in out for w in ("1 request updated, and 1 added", "they are: b.", "kept: c.", "imported: now.")
    )


def test_an_edited_copy_loses_no_dates_and_says_none_lost(capsys):
    write(plan={}, copy={"experiments.+": request("d", "spare", 0, HOUR)})
    assert main(["import", "plan", "copy", "-o", "out"]) == 0
    out = capsys.readouterr().out
    assert "1 added" in out
    assert "left out" not in out
    assert "has passed" not in out


def test_a_copy_with_a_shared_snapshot_is_merged():
    start = plan_file.to_document(snapshots.take(version(), "Sent"))
    write(start, plan={"experiments.a.note": "x"}, copy=MOVE | {"experiments.c": None})
    assert main(["import", "plan", "copy", "-o", "out"]) == 0
    assert load("out") == version(MOVE | {"experiments.a.note": "x", "experiments.c": None}, start)


def test_another_plan_with_the_same_ids_is_still_added():
    write(plan={})
    write(edited(small(), {"name": "other"}), other={f"experiments.{name}.window.0": 60 for name in "abc"})
    assert main(["import", "plan", "other", "-o", "out"]) == 0
    assert [e.id for e in load("out").experiments] == ["a", "b", "c", "a (2)", "b (2)", "c (2)"]
