"""A cached property without a lock."""

import functools
from typing import TYPE_CHECKING, Any, TypeVar

Value = TypeVar("Value")


class cached(functools.cached_property[Value]):
    """Python 3.11 takes a lock for each first use, which costs a drag more than most of the properties do."""

    if not TYPE_CHECKING:

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self.attrname] = self.func(instance)
            return value
