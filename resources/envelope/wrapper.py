"""An envelope that stands for another, for subclasses that know better in some respects."""

from netlander.model.arrays import Floats, Ints
from netlander.model.caching import cached
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.resources.reservoirs.supply import Supply


class Wrapper(Envelope):
    """Answers as its `plain` envelope does."""

    def __init__(self, plain: Envelope) -> None:
        self.supply, self.tasks, self.bounds, self.rate = plain.supply, plain.tasks, plain.bounds, plain.rate
        self.widest, self.tolerance, self.floor = plain.widest, plain.tolerance, plain.floor
        self.is_short, self.is_shared, self.plain = plain.is_short, plain.is_shared, plain

    @cached
    def optimistic(self) -> Floats:
        return self.plain.optimistic

    @cached
    def pessimistic(self) -> Floats:
        return self.plain.pessimistic

    @cached
    def shortfalls(self) -> list[Shortfall]:
        return self.plain.shortfalls if self.is_short else []

    @cached
    def narrowings(self) -> Ints:
        return self.plain.narrowings

    @property
    def is_exact(self) -> bool:
        return self.plain.is_exact

    @property
    def worst(self) -> float:
        return self.plain.worst

    @property
    def supplies(self) -> tuple[Supply, Supply]:
        return self.plain.supplies

    def curves_over(self, start: float, end: float) -> tuple[Floats, Floats]:
        return self.plain.curves_over(start, end)

    def worst_dips(self) -> list[Shortfall]:
        return self.plain.worst_dips()

    def is_for(self, tasks: Ints, bounds: Ints, light: Floats, heavy: Floats) -> bool:
        return self.plain.is_for(tasks, bounds, light, heavy)

    def consumers(self, start: float, end: float, least: bool = True, most: int = 0) -> tuple[Ints, Floats]:
        return self.plain.consumers(start, end, least, most)

    def involved(self, start: float, end: float) -> Ints:
        return self.plain.involved(start, end)
