"""Names a compiled kernel by all that went into it, so that the cache never gives a stale one.

That is its bytecode, the values of the globals that it names, the same of every kernel that it can call, and
the types of its arguments. Line endings, comments, and code that it cannot reach play no part.
"""

import enum
import functools
import hashlib
import inspect
import re
import sys
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.types.abstract import Type
from numba.core.types.containers import BaseTuple
from numba.core.types.functions import Dispatcher as KernelType

# The key has the versions of these, and so need not describe their code.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


def key_of(kernel: Dispatcher, arguments: Iterable[Type], processor: object) -> str:
    settings = sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK, numba.config.OPT
    waiting, reached = [kernel], set()
    parts = [repr((settings, processor)), *(_layout(each, waiting) for each in arguments)]
    while waiting:
        if (callee := waiting.pop()) not in reached:
            reached.add(callee)
            text, callees = _read(callee)
            parts.append(text)
            waiting += callees
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]


def _layout(kind: Type, callees: list[Dispatcher]) -> str:
    """Describe an argument's type, with the field names that numba's own name for a named tuple omits."""
    if isinstance(kind, BaseTuple):
        record = _describe(getattr(kind, "instance_class", None), [], callees)
        return f"{record}({', '.join(_layout(member, callees) for member in kind)})"
    return _describe(kind.dispatcher, [], callees) if isinstance(kind, KernelType) else str(kind)


@functools.cache
def _read(kernel: Dispatcher) -> tuple[str, list[Dispatcher]]:
    """One kernel's own part of a key, and the kernels that it names."""
    function, callees = kernel.py_func, list[Dispatcher]()
    names = sorted(set(_names(function.__code__)))
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    own = function.__code__, function.__defaults__, cells, tuple(sorted(kernel.targetoptions.items()))
    text = _name(function) + _describe(own, names, callees) + _members(function.__globals__, names, callees)
    return hashlib.sha256(text.encode()).hexdigest(), callees


def _names(code: CodeType) -> Iterator[str]:
    """The names of the globals and attributes that some code uses, nested functions included."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _name(thing: Any) -> str:
    return f"{thing.__module__}.{thing.__qualname__}"


def _members(
    space: dict[str, Any], names: list[str], callees: list[Dispatcher], within: tuple[object, ...] = ()
) -> str:
    return repr([(name, _describe(space[name], names, callees, within)) for name in names if name in space])


def _describe(
    value: Any, names: list[str], callees: list[Dispatcher], within: tuple[object, ...] = ()
) -> str:
    """Describe a value in a text that is the same in every process, and add its kernels to `callees`.

    `within` holds the modules that are being described already.
    """
    if isinstance(value, functools.partial):
        value = value.func
    if isinstance(value, Dispatcher):
        callees.append(value)
        return _name(value.py_func)
    if isinstance(value, ModuleType):
        if value in within or value.__name__.partition(".")[0] in _LIBRARIES:
            return value.__name__
        return _members(vars(value), names, callees, (*within, value))
    if isinstance(value, CodeType):
        parts = value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames, value.co_consts
        return _describe(parts, names, callees)
    if isinstance(value, tuple):
        members = [_describe(member, names, callees, within) for member in value]
        return f"{getattr(value, '_fields', '')}({', '.join(members)})"
    if isinstance(value, frozenset):
        return repr(sorted(map(repr, value)))
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{value.strides}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, type):
        fields = list(value) if isinstance(value, enum.EnumMeta) else getattr(value, "_fields", ())
        return f"{_name(value)}{fields}{getattr(value, '_field_defaults', '')}"
    if isinstance(value, FunctionType) and value.__module__.partition(".")[0] not in _LIBRARIES:
        # Its module may hold a numba overload for it, so the whole source counts.
        return _name(value) + inspect.getsource(sys.modules[value.__module__])
    return repr(value) if isinstance(value, str | bytes) else re.sub(" at 0x[0-9a-fA-F]+", "", repr(value))
