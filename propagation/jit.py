"""Compiles kernels with numba, cached in a folder named by a hash of their sources.

numba only watches the file of the function it caches, so it would keep a stale callee from another file.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.extending import typeof_impl
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])
# Wraps a constant argument, for which numba would otherwise compile the callee again.
integer = cast(Callable[[int], int], np.int64)
_KERNELS: list[list[Any]] = []  # The forms of each.


def share_compiled() -> float:
    """How much of what has been imported is compiled. Another thread may ask, to show progress."""
    done = sum(any(getattr(form, "overloads", True) for form in forms) for forms in _KERNELS)
    return done / max(len(_KERNELS), 1)


def has_cache() -> bool:
    return _cache_folder(Path(__file__).parent) is not None


@contextlib.contextmanager
def on_compiling(tell: Callable[[], object]) -> Iterator[None]:
    """`tell` is called before each function that is not in the cache is compiled."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            tell()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    _KERNELS.append(forms := [_dispatcher(function)])
    return cast(Function, forms[0])


def lean_kernel(function: Function) -> Function:
    """Compile a function that allocates nothing. Counting references would cost more than its work."""
    made = _Lean(_dispatcher(function, _nrt=False))
    _KERNELS.append(made.forms)
    return cast(Function, made)


class _Lean(functools.partial[Any]):
    """Most are only called by other kernels. Those get a second form, which is a fifth quicker to compile:
    it has no wrapper to unpack Python's values."""

    @functools.cached_property
    def forms(self) -> list[Any]:
        return [self.func]


@typeof_impl.register(_Lean)  # type: ignore[untyped-decorator]
def _type_in_a_kernel(callee: _Lean, _: object) -> object:
    outer, *inner = callee.forms
    if not inner and not outer.overloads:
        callee.forms.append(_dispatcher(outer.py_func, _nrt=False, no_cpython_wrapper=True))
    return numba.typeof(callee.forms[-1])


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    # numba's cache would take one form of a kernel for the other.
    folder = folder and str(Path(folder, "inner" if "no_cpython_wrapper" in options else "outer"))
    # numba reads the setting as it wraps a function; other users of numba keep theirs.
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or theirs
    try:
        compiler = numba.njit(
            cache=bool(folder), nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        return compiler(function)
    finally:
        numba.config.CACHE_DIR = theirs


@functools.cache
def _cache_folder(package: Path) -> str | None:
    digest = hashlib.sha256()
    # Kernels also take in the constants, and the kernels, of the modules that they import.
    for folder in dict.fromkeys((Path(__file__).parent, package)):
        for source in sorted(folder.glob("*.py")):
            text = source.read_bytes()
            if b"kernel\n" in text or b"= range(" in text:
                digest.update(text)
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("netlander")
    folder = Path(base) / f"{package.name}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)
