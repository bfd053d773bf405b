"""A cached property without a lock."""

import functools
from typing import TYPE_CHECKING, Any, TypeVar

Value = TypeVar("Value")


class cached(functools.cached_property[Value]):
    """`functools.cached_property` without the lock that Python 3.11 shares among all instances.

    That lock makes one thread wait for another's unrelated work. It also triples the cost of a first use,
    from 1 to 3 µs, and an edit makes dozens.
    """

    if not TYPE_CHECKING:

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self.attrname] = self.func(instance)
            return value
