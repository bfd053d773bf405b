"""Keeps exceptions out of Qt. PySide can crash the process when one leaves an override of a virtual method.

Slots need no guard: PySide hands their exceptions to `sys.excepthook`, and the guard does the same.
"""

import contextlib
import functools
import inspect
import sys
from collections.abc import Callable, Iterator
from types import NoneType
from typing import Any, TypeVar, get_type_hints

from PySide6.QtCore import QModelIndex, QRectF, QSize, Qt
from PySide6.QtWidgets import QWidget

Class = TypeVar("Class", bound=type)
# What Qt is given by an override that failed, for each type that one returns.
_NOTHING: dict[object, object] = {
    NoneType: None,
    object: None,
    QWidget: None,
    bool: False,
    int: 0,
    QRectF: QRectF(),
    QSize: QSize(),
    QModelIndex: QModelIndex(),
    Qt.ItemFlag: Qt.ItemFlag.NoItemFlags,
}


def guarded(cls: Class) -> Class:
    """For every class that overrides a method of Qt's."""
    bases = [base for base in cls.__mro__ if base.__module__.startswith("PySide6.")]
    for name, method in list(vars(cls).items()):
        is_method = inspect.isfunction(method) and not name.startswith("_")
        if is_method and any(hasattr(base, name) for base in bases):
            setattr(cls, name, _guard(method, _NOTHING[get_type_hints(method).get("return", NoneType)]))
    return cls


def _guard(method: Callable[..., object], nothing: object) -> Callable[..., object]:
    @functools.wraps(method)
    def override(*arguments: Any, **named: Any) -> object:
        try:
            return method(*arguments, **named)
        except BaseException as error:
            try:  # noqa: SIM105  (`suppress` needs room on the stack, which may be what ran out.)
                sys.excepthook(type(error), error, error.__traceback__)
            except BaseException:
                pass
            return nothing

    return override


@contextlib.contextmanager
def raising() -> Iterator[None]:
    """Where nobody would see a dialog: the first error of an override or a slot is raised at the end."""
    errors: list[BaseException] = []
    hook, sys.excepthook = sys.excepthook, lambda _, error, __: errors.append(error)
    try:
        yield
    finally:
        sys.excepthook = hook
    if errors:
        raise errors[0]
