"""The range of values that a plot shows, and its round ticks."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

_PREFIXES = (("T", 1e12), ("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0), ("m", 1e-3), ("µ", 1e-6))
PERCENT = "%"  # It takes no prefix.
_TICK_SPACING, _LEAST_TICK_SPACING, _MOST_TICKS = 16, 13, 8
_MOST_ZOOM, _LEAST_ZOOM = 1000, 0.01


class Scale(NamedTuple):
    low: float
    high: float

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def prefix(self) -> tuple[str, float]:
        """The prefix of the unit that suits it, with its size. Tenths are left as they are."""
        largest = max(-self.low, self.high)
        if 0.1 <= largest < 1:
            return "", 1.0
        return next((each for each in _PREFIXES if largest >= each[1]), _PREFIXES[-1])

    def zoomed(self, factor: float, around: float | None = None) -> "Scale":
        around = (self.low + self.high) / 2 if around is None else around
        return Scale(around - (around - self.low) / factor, around + (self.high - around) / factor)

    def shifted(self, distance: float) -> "Scale":
        return Scale(self.low + distance, self.high + distance)

    def within_reach_of(self, whole: "Scale") -> "Scale":
        """Neither so narrow that the ticks need many digits, nor so wide that the curves are lost."""
        span = min(max(self.span, whole.span / _MOST_ZOOM), whole.span / _LEAST_ZOOM)
        middle = (self.low + self.high) / 2
        return self if span == self.span else Scale(middle - span / 2, middle + span / 2)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def rounded_out(low: float, high: float) -> Scale:
    """A little wider, so that a small edit leaves the scale as it is."""
    step = _round_step((high - low) / 20)
    return Scale(math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step)


def ticks(scale: Scale, height: float, unit: str) -> list[tuple[float, str]]:
    """Round levels and their labels, for a scale that is `height` pixels tall."""

    def multiples(step: float) -> list[float]:
        first, last = math.ceil(scale.low / step - 1e-9), math.floor(scale.high / step + 1e-9)
        return [count * step for count in range(first, last + 1)]

    per_pixel = scale.span / max(height, 1)
    step = _round_step(max(per_pixel * _TICK_SPACING, scale.span / _MOST_TICKS))
    levels = multiples(step)
    if len(levels) < 2:
        # A low plot gets the tick that is nearest to zero, and the one that is farthest from that.
        for parts in (10, 50):
            step = _round_step(scale.span / parts)
            near = min(multiples(step), key=abs)
            far = max((abs(level - near), level) for level in multiples(step))[1]
            if is_clear := abs(far - near) >= per_pixel * _LEAST_TICK_SPACING:
                break
        # Zero is always labelled, even if the two labels then all but touch.
        levels = sorted((near, far)) if is_clear or not near else [far]
    prefix, size = ("", 1.0) if unit == PERCENT else scale.prefix
    decimals = max(0, -math.floor(math.log10(step / size) + 1e-9))
    return [(level, f"{level / size:,.{decimals}f} {prefix}{unit}" if level else "0") for level in levels]


class Scales:
    """The scale of each plot: the one that the operator chose, or else one that shows everything."""

    def __init__(self) -> None:
        self.chosen: dict[Hashable, Scale] = {}
        self._whole: dict[Hashable, Scale] = {}

    def follow(self, plots: Iterable[tuple[Hashable, Callable[[], Scale]]], is_held: bool) -> None:
        """Take the whole scale of each plot in view. While `is_held`, those that have one keep it."""
        kept = self._whole if is_held else {}
        self._whole = kept | {name: find() for name, find in plots if name not in kept}

    def of(self, name: Hashable) -> Scale:
        return self.chosen.get(name) or self._whole[name]

    def choose(self, name: Hashable, scale: Scale | None) -> None:
        """None goes back to the whole scale."""
        if scale:
            self.chosen[name] = scale.within_reach_of(self._whole[name])
        else:
            self.chosen.pop(name, None)
