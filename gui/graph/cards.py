"""The overview: a card for each component, in order of rank."""

from functools import partial

from PySide6.QtCore import QRectF, QSizeF

from netlander.gui.graph import grid
from netlander.gui.graph.routes import Measures, Routing
from netlander.gui.graph.scene import Arc, Label, Lettering, Level, Node, Scene, facing
from netlander.gui.graph.subject import Overview, Subject
from netlander.gui.graph.wording import standing
from netlander.gui.painting.drawing import LEFT, RIGHT
from netlander.model.wording import counted
from netlander.workbench.queries.components import Component

_PAD, _WIDEST, _WIDE_VIEW = 6, 340, 900
_LONGEST_STANDING = "slack 00 min 00 s"


def card_scene(subject: Subject, overview: Overview, letters: Lettering, room: QSizeF) -> Scene:
    """As many columns as fit the room. An arc is drawn if both of its cards can be in sight at once."""
    if not (cards := overview.cards):
        return Scene()
    titles = [f"{rank}. {card.name}" for rank, card in enumerate(cards, 1)]
    briefs = [f"{rank}. {_brief_name(subject, card)}" for rank, card in enumerate(cards, 1)]
    largest, line = max(len(card.members) for card in cards), letters.height
    size_width = letters.width(counted(largest, "request"))
    least = size_width + letters.width(_LONGEST_STANDING) + 2 * _PAD
    is_wide = room.width() > _WIDE_VIEW
    wanted = max(least, min(max(map(letters.width, titles if is_wide else briefs)) + 2 * _PAD, _WIDEST))
    tracks = 30 if is_wide else 6
    measures = Measures(0, 2 * line + 8, line + 4, 8, (tracks, tracks), (tracks // 2 + 4, tracks // 2 + 4))
    columns = max(int((room.width() - tracks) // (wanted + measures.gutter)), 1)
    width = max((room.width() - tracks) // columns - measures.gutter, least)
    places = grid.in_rows((card.number for card in cards), columns)
    rows = room.height() / (measures.height + measures.down[0])
    wires = [
        facing(places, tail, head, ("", "filled"))
        for tail, head in subject.graph.arcs
        if tail in places and head in places and abs(places[tail][1] - places[head][1]) <= rows
    ]
    routing = Routing(places, wires, measures._replace(width=width))
    scene = Scene(Level.CARDS, routing.bounds, {}, list(map(Arc.along, wires, routing.routes)), True)
    # The first cards, which are seen together, are all worded in one way.
    if any(letters.width(title) > width - 2 * _PAD for title in titles[: int(rows + 1) * columns]):
        titles = briefs
    for card, whole, brief in zip(cards, titles, briefs, strict=True):
        box, inner = routing.boxes[card.number], width - 2 * _PAD
        x, y = box.left() + _PAD, box.top() + 2
        title = whole if letters.width(whole) <= inner else brief
        title, size = letters.shortened(title, inner), counted(len(card.members), "request")
        figure = QRectF(x + size_width, y + line, inner - size_width, line)
        labels = [
            Label(QRectF(x, y, letters.width(title), line), title, "name", LEFT),
            Label(QRectF(x, y + line, size_width, line), size, "figure", LEFT),
            Label(figure, partial(_standing, subject, card.members), "figure", RIGHT),
        ]
        scene.nodes[card.number] = Node(
            box, card.lead, card.members, labels, share=len(card.members) / largest
        )
    return scene


def _brief_name(subject: Subject, card: Component) -> str:
    """For a narrow card, whose next line gives the size anyway."""
    lead = subject.analysis.problem.name(card.lead)
    return min(card.name, f"{lead} +{len(card.members) - 1:,}", key=len)


def _standing(subject: Subject, tasks: list[int]) -> str:
    return standing(subject.analysis, tasks)
