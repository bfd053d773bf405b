"""Keeps compiled kernels between runs: a file each, which starts with a checksum of the rest.

numba's own cache keeps a stale callee from another file, stops at a damaged file, and ignores a folder that
it cannot write to.
"""

import contextlib
import hashlib
import os
import pickle
import tempfile
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import caching, compiler, serialize, sigutils

from netlander.propagation.kernel_key import key_of

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("netlander"), "kernels")


def is_writable() -> bool:
    try:
        folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder()).close()
    except OSError:
        return False
    return True


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel, with the interface that numba's dispatcher expects.

    A file that cannot be read is compiled again and replaced. A failure to write is ignored.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            data = self._file(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, body = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        # Damaged machine code would crash the process, or compute something else.
        if hashlib.sha256(body).digest() != checksum:
            return None
        try:
            return compiler.CompileResult._rebuild(context, *pickle.loads(body))
        except (pickle.UnpicklingError, AttributeError, ImportError):  # It names a class that has moved.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.lifted or compiled.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        file, body = self._file(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        with contextlib.suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.unlink(missing_ok=True)
            with file.open("xb") as stream:
                stream.write(hashlib.sha256(body).digest() + body)

    def _file(self, signature: Any, codegen: Any) -> Path:
        arguments, _ = sigutils.normalize_signature(signature)
        return (
            folder() / f"{self._kernel.__name__}-{key_of(self._kernel, arguments, codegen.magic_tuple())}.nbc"
        )
