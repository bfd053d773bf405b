"""One picture of the graph as data: boxes, arcs and labels, with their places at full size."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import zip_longest
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics

from netlander.gui.graph.grid import Place
from netlander.gui.graph.routes import End, Route, Wire
from netlander.gui.painting import drawing
from netlander.gui.painting.text_metrics import screen_metrics
from netlander.model.units import printable

# What an arc stands for: ("link", lag), ("order", two points), ("given", a bound) or ("duration", task).
Reason = tuple[str, object]
# Words that a drag can change are a function.
Words = str | Callable[[], str]
_MOST_TRIES, _LEAD_IN = 5, 10
TIME_ZERO = -1  # Its number both as a task and as a point.


class Level(Enum):
    """How much is shown, from the least to the most."""

    CARDS = "Components"
    REQUESTS = "Requests"
    POINTS = "Time points"


class Label(NamedTuple):
    """`role` is "name", "figure", or "limit" for one that lies on its arc."""

    box: QRectF
    words: Words
    role: str
    align: Qt.AlignmentFlag = drawing.CENTRE


class Node(NamedTuple):
    """A component, a request or time zero. A click on it leads to the task `lead`."""

    box: QRectF
    lead: int
    tasks: Sequence[int]
    labels: list[Label]
    points: tuple[QPointF, ...] = ()
    is_outside: bool = False
    share: float = 0  # A component's size, beside the largest.


class Arc(NamedTuple):
    """`extent` holds its route and its label."""

    wire: Wire
    route: Route
    extent: QRectF
    reasons: frozenset[Reason]
    line: Qt.PenStyle
    words: Words

    @staticmethod
    def along(
        wire: Wire,
        route: Route,
        reasons: frozenset[Reason] = frozenset(),
        line: Qt.PenStyle = drawing.SOLID,
        words: Words = "",
    ) -> "Arc":
        x, y = zip(*route.corners, strict=True)
        extent = QRectF(min(x), min(y) - 8, max(x) - min(x) + 1, max(y) - min(y) + 16)
        return Arc(wire, route, extent, reasons, line, words)


@dataclass(eq=False)
class Scene:
    """Nodes are known by their component's number on cards, and else by their task's."""

    level: Level = Level.CARDS
    bounds: QRectF = field(default_factory=QRectF)
    nodes: dict[int, Node] = field(default_factory=dict)
    arcs: list[Arc] = field(default_factory=list)
    is_in_rows: bool = False  # Then the gutters are narrow, and arcs to what is out of sight are left out.

    def key_at(self, point: QPointF) -> int | None:
        return next((key for key, node in self.nodes.items() if node.box.contains(point)), None)

    def key_near(self, point: QPointF) -> int | None:
        if (key := self.key_at(point)) is not None:
            return key
        away = {key: (node.box.center() - point).manhattanLength() for key, node in self.nodes.items()}
        away.pop(TIME_ZERO, None)
        return min(away, key=away.__getitem__, default=None)


class Lettering:
    """Measures words, with a little to spare: an exported picture has slightly other widths."""

    def __init__(self, font: QFont) -> None:
        self._font, self._metrics = font, screen_metrics(font)
        self.height = self._metrics.height + 1

    def width(self, words: str) -> int:
        return round(1.04 * self._metrics.width(printable(words))) + 2

    def shortened(self, name: str, width: float) -> str:
        """Names that are alike mostly differ at one end, so the middle is left out."""
        if self.width(name) <= width:
            return printable(name)
        room = int((width - 3) / 1.04)
        return QFontMetrics(self._font).elidedText(printable(name), Qt.TextElideMode.ElideMiddle, room)

    def told_apart(self, names: Sequence[str], width: float) -> list[str]:
        """Shortened names, no two alike. Those that would be start just before they part, or stay whole."""
        shown = {name: self.shortened(name, width) for name in names}
        for tries_left in reversed(range(_MOST_TRIES)):
            alike = defaultdict(list)
            for name, words in shown.items():
                alike[words].append(name)
            for group in (group for group in alike.values() if len(group) > 1):
                columns = enumerate(zip_longest(*group))
                start = max(next(place for place, letters in columns if len(set(letters)) > 1) - _LEAD_IN, 0)
                for name in group:
                    rest = "…" * bool(start) + name[start:]
                    shown[name] = self.shortened(rest, width) if tries_left else printable(name)
        return [shown[name] for name in names]


def facing(places: dict[int, Place], source: int, target: int, heads: tuple[str, str]) -> Wire:
    """An arc between the sides of two boxes that are nearest to each other."""
    across = places[target][0] - places[source][0]
    return Wire(End(source, int(across > 0), heads[0]), End(target, int(across < 0), heads[1]))
