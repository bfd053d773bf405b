"""Reads text as people save it, and writes files whole or not at all."""

import codecs
import contextlib
import errno
import os
import secrets
import shutil
from pathlib import Path

from netlander.model.errors import PlanError

LARGEST_FILE = 256 * 2**20
# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """Decode by the byte-order mark, or else as UTF-8. Every line ending becomes a line feed."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise PlanError(f"cannot be read: {error.strerror}") from None
    if len(data) > LARGEST_FILE:
        raise PlanError(f"the file is larger than the limit of {LARGEST_FILE // 2**20} MiB")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        name = encoding.removesuffix("-sig").upper()
        raise PlanError(f"line {line}: the text is not {name}; save the file as UTF-8") from None
    if "\0" in text:
        raise PlanError("the file is binary, or UTF-16 without a byte-order mark; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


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
