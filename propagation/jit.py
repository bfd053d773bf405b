"""The decorators that compile kernels with numba. A kernel is a function on arrays and numbers."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from netlander.propagation import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])
# Wraps a constant argument, for which numba would otherwise compile the callee again.
integer = cast(Callable[[int], int], np.int64)
_KERNELS: list[list[Any]] = []  # For each kernel, its one or two compiled forms.


def share_compiled() -> float:
    """The fraction of the imported kernels that are compiled. Another thread may ask, to show progress."""
    # With the compiler switched off, a form is a plain function, and has no overloads to wait for.
    done = [forms for forms in _KERNELS if any(getattr(form, "overloads", True) for form in forms)]
    return len(done) / max(len(_KERNELS), 1)


def has_cache() -> bool:
    """Whether what one process compiles can reach another."""
    return kernel_cache.is_writable()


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
    """Compile a function that allocates nothing, without numba's reference counting of arrays.

    In small functions that pass tuples of arrays around, the counting costs more than the work.
    """
    made = _Lean(_dispatcher(function, _nrt=False))
    _KERNELS.append(made.forms)
    return cast(Function, made)


class _Lean(functools.partial[Any]):
    """A lean kernel. Calling it from Python calls its first form.

    Most are only called by other kernels. For those, numba is given a second form without the wrapper that
    unpacks Python's values, which compiles a fifth faster.
    """

    @functools.cached_property
    def forms(self) -> list[Any]:
        return [self.func]


@typeof_impl.register(_Lean)  # type: ignore[untyped-decorator]
def _type_in_a_kernel(callee: _Lean, _: object) -> object:
    """Tell numba which form to call from another kernel: the first if it is compiled, else the second."""
    outer, *inner = callee.forms
    if not inner and not outer.overloads:
        callee.forms.append(_dispatcher(outer.py_func, _nrt=False, no_cpython_wrapper=True))
    return numba.typeof(callee.forms[-1])


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    made = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    # numba has no public way to set a cache. `kernel_cache` says why its own will not do.
    made._cache = kernel_cache.KernelCache(made)
    return made
