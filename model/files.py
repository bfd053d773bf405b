"""Reads text as people save it, and writes files whole or not at all."""

import codecs
import contextlib
import errno
import os
import re
import secrets
import shutil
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


def write_atomically(path: Path, data: bytes) -> None:
    """Replace `path` with `data`. After a failure the old file is whole."""
    target = path.resolve()  # A symbolic link keeps pointing at the saved file.
    scratch = target.parent / f".netlander-{secrets.token_hex(6)}.tmp"
    try:
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not target.is_file():
            raise OSError(errno.EINVAL, "It is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, "The file is read-only")
        with scratch.open("xb") as file:
            if target.exists():
                shutil.copymode(target, scratch)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def describe_failure(error: OSError) -> str:
    return f"{error.filename}: cannot be written: {error.strerror}"
