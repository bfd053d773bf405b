"""Reads text as people save it, and writes files whole or not at all."""

import codecs
import contextlib
import errno
import functools
import os
import platform
import re
import secrets
import stat
import sys
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from netlander.model import limits
from netlander.model.errors import PlanError

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SCRATCH = re.compile(r"\.netlander-(?:(?P<host>[0-9a-f]{8})-(?P<process>[0-9]{1,9})-)?[0-9a-f]{12}\.tmp")
_LONGEST_SAVE_S = 3600
_ACCESS_LIST = "system.posix_acl_access"


@contextlib.contextmanager
def naming(place: object) -> Iterator[None]:
    """Puts the file, or the line, before the cause of any `PlanError`."""
    try:
        yield
    except PlanError as error:
        raise PlanError(f"{place}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            is_huge = os.fstat(file.fileno()).st_size > limits.FILE_BYTES
            data = b"" if is_huge else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise PlanError(f"cannot be read: {error.strerror}") from None
    if is_huge or len(data) > limits.FILE_BYTES:
        raise PlanError(f"the file is larger than the limit of {limits.FILE_SIZE}")
    return data


def marked_encoding(data: bytes) -> str | None:
    """By the byte-order mark; or UTF-16, if every other byte at the start is zero."""
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = data[:16:2], data[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if odd and all(odd) and not any(even) else None


def decode(data: bytes, encoding: str = "utf-8") -> str:
    """What the file marks comes before `encoding`. Every line ending becomes a line feed."""
    encoding = marked_encoding(data) or encoding
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        name = encoding.removesuffix("-sig").upper()
        raise PlanError(f"line {line}: the text is not {name}; save the file as UTF-8") from None
    if "\0" in text:
        raise PlanError("the file is binary, not text")
    return re.sub("\r\r?\n|\r", "\n", text).lstrip("\ufeff").removesuffix("\x1a")


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


@contextlib.contextmanager
def writing(place: object) -> Iterator[None]:
    """Makes any `OSError` name what the user is writing, and not a scratch file or nothing at all."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(place)) from None


def write_atomically(path: Path, data: bytes) -> None:
    """Replace `path` with `data`, keeping who may use it. After a failure the old file is whole."""
    with writing(path):
        target = Path(os.path.realpath(path))  # A symbolic link keeps pointing at the saved file.
        old = _replaceable(target)
        _clear_scratch_files(target.parent)
        scratch = target.parent / f".netlander-{_host()}-{os.getpid()}-{secrets.token_hex(6)}.tmp"
        try:
            with open(scratch, "xb", opener=functools.partial(os.open, mode=0o600 if old else 0o666)) as file:
                file.write(data)
                file.flush()
                if old and sys.platform != "win32":
                    _hand_on_access(target, old, file.fileno())
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            with contextlib.suppress(OSError):
                scratch.unlink()


def describe_failure(error: OSError) -> str:
    return f"{error.filename or 'a file'}: cannot be written: {error.strerror or error}"


def _replaceable(target: Path) -> os.stat_result | None:
    """The status of the file that is there, if any."""
    try:
        old = target.stat()
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(old.st_mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if not stat.S_ISREG(old.st_mode):
        raise OSError(errno.EINVAL, "It is not a regular file")
    if not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "The file is read-only")
    return old


def _hand_on_access(target: Path, old: os.stat_result, new: int) -> None:
    """Group, owner, access list and mode, each as far as this user and this file system allow."""
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with contextlib.suppress(OSError):
            os.fchown(new, owner, group)
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(target, _ACCESS_LIST))
    mode = stat.S_IMODE(old.st_mode)
    if os.fstat(new).st_gid != old.st_gid:  # Another group gets no more than it had.
        mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    with contextlib.suppress(OSError):
        os.fchmod(new, mode)


def _host() -> str:
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def _clear_scratch_files(folder: Path) -> None:
    """Those of saves that were killed. One that another process may still be writing stays."""
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if match := _SCRATCH.fullmatch(entry.name):
                with contextlib.suppress(OSError):
                    is_old = time.time() - entry.stat().st_mtime > _LONGEST_SAVE_S
                    if is_old or (match["host"] == _host() and _has_ended(int(match["process"]))):
                        Path(entry).unlink()


def _has_ended(process: int) -> bool:
    if sys.platform == "win32":  # There signal 0 is Ctrl+C.
        return False
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False
