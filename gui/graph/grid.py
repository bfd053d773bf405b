"""Gives each box of the graph a column and a row."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count

from netlander.model.task_bounds import side_of, task_at

Place = tuple[int, int]


def in_rows(boxes: Iterable[int], columns: int) -> dict[int, Place]:
    """In reading order."""
    return {box: (number % columns, number // columns) for number, box in enumerate(boxes)}


def depth_first(first: int, tasks: Collection[int], pairs: Iterable[tuple[int, int]]) -> list[int]:
    """The tasks in an order in which most arcs are short. Dead ends are visited first."""
    joined: dict[int, set[int]] = {task: set() for task in tasks}
    for source, target in (map(task_at, pair) for pair in pairs):
        joined[source].add(target)
        joined[target].add(source)
    order, stack = dict[int, None](), [*reversed(list(tasks)), first]
    while stack:
        if (task := stack.pop()) not in order:
            order[task] = None
            stack += sorted(joined[task], key=lambda other: (len(joined[other]), other), reverse=True)
    return list(order)


def along_arcs(
    inside: Sequence[int], outside: Sequence[int], pairs: Iterable[tuple[int, int]]
) -> dict[int, Place]:
    """Tasks tied start to start share a column; one that follows another's end is to its right.

    `pairs` are the points that arcs join. Those `inside` are placed first, so that they stay close together.
    """
    grid = _Grid(pairs)
    grid.spread(inside)
    grid.spread(outside)
    left, top = (min(place[axis] for place in grid.places.values()) for axis in range(2))
    return {task: (column - left, row - top) for task, (column, row) in grid.places.items()}


class _Grid:
    """Grows breadth first from what is placed already."""

    def __init__(self, pairs: Iterable[tuple[int, int]]) -> None:
        self.places: dict[int, Place] = {}
        self._taken: set[Place] = set()
        self._untried: dict[Place, Iterator[int]] = {}
        self._steps: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for source, target in pairs:
            step = side_of(source) - side_of(target)
            self._steps[task_at(source)].append((task_at(target), step))
            self._steps[task_at(target)].append((task_at(source), -step))

    def spread(self, tasks: Sequence[int]) -> None:
        waiting = dict.fromkeys(tasks)
        self._grow(list(self.places), waiting)
        while waiting:
            self._grow(self._stack(next(iter(waiting)), (0, 0), waiting), waiting)

    def _grow(self, queue: list[int], waiting: dict[int, None]) -> None:
        for task in queue:
            column, row = self.places[task]
            for other, step in self._steps[task]:
                if other in waiting:
                    queue += self._stack(other, (column + step, row), waiting)

    def _stack(self, first: int, near: Place, waiting: dict[int, None]) -> list[int]:
        """Place a task, and under it all that share its column."""
        stack = [first]
        del waiting[first]
        for task in stack:
            for other, step in self._steps[task]:
                if step == 0 and other in waiting:
                    del waiting[other]
                    stack.append(other)
        for row, task in enumerate(stack, self._free_row(near, stack)):
            self.places[task] = near[0], row
            self._taken.add((near[0], row))
        return stack

    def _free_row(self, near: Place, stack: Collection[int]) -> int:
        """A row is tried once from each place, or a task with hundreds of links would take quadratic time."""
        column, row = near
        rows = self._untried.setdefault(near, (row + (n + 1) // 2 * (1 if n % 2 else -1) for n in count()))
        return next(
            top for top in rows if self._taken.isdisjoint((column, top + n) for n in range(len(stack)))
        )
