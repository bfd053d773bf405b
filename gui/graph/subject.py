"""What the graph is about: the overview or one component, and what is highlighted in it."""

from collections.abc import Iterable
from typing import NamedTuple

from netlander.gui.graph.scene import Reason
from netlander.gui.session import Session
from netlander.model.task_bounds import task_at
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.explanation_path import ExplanationPath, TaskBound
from netlander.workbench.queries.components import Component, Ranking, components, ranked
from netlander.workbench.queries.distance_graph import Condensation, ordered_with, orders_among, surroundings
from netlander.workbench.queries.paths import conflict_path, paths_onward

_NEAREST, _MOST_ORDERED, _MOST_OUTSIDE, _FEW_COMPONENTS = 8, 3, 60, 12


class Overview(NamedTuple):
    """The components that have a card, in order of rank, and how many of all are trivial."""

    cards: list[Component]
    trivial: int


class Detail(NamedTuple):
    """A component and some tasks outside it, with the arcs to draw that are not links."""

    component: Component
    outside: list[int]
    orders: frozenset[tuple[int, int]]
    origins: frozenset[TaskBound]


class Marks(NamedTuple):
    """All that colours a scene. `gone` are arcs that held earlier in a drag: they keep their room."""

    selected: frozenset[int] = frozenset()
    conflicts: frozenset[int] = frozenset()
    floating: bytes = b""
    active: frozenset[Reason] = frozenset()
    failing: frozenset[Reason] = frozenset()
    gone: frozenset[Reason] = frozenset()


def _reasons(path: ExplanationPath) -> frozenset[Reason]:
    kinds: dict[str, Iterable[object]] = {
        "link": path.lags,
        "order": path.orders,
        "duration": path.durations,
        "given": path.origins,
    }
    return frozenset((kind, each) for kind, own in kinds.items() for each in own)


class Subject:
    """Follows the selection, and the plan that is displayed. Nothing is worked out until `refresh`.

    `chain` explains the selection's bounds, and `cycle` a conflict. `content` is a new object when it must
    be laid out again. In a drag that is rare: the ranking is kept and nothing leaves, so nothing jumps.
    """

    def __init__(self, session: Session) -> None:
        self.session = session
        self.ranking = Ranking.CONFLICT
        self.content: Overview | Detail = Overview([], 0)
        self.chain, self.cycle, self.marks = ExplanationPath(), ExplanationPath(), Marks()
        self.components: list[Component] = []
        self.linked: list[int] = []  # All the tasks outside the component that it has links with.
        self._graph: Condensation | None = None
        self._near: list[int] = []
        self._orders: set[tuple[int, int]] = set()
        self._surveyed: object = None
        self._drag: object = None
        self._is_current = False  # Nothing but a drag has changed the session since the last refresh.
        self._choices: object = None
        self.reset()

    def reset(self) -> None:
        # By its id, because an edit or a proposal can give the tasks new numbers.
        self.focus_name: str | None = None
        self._picked: tuple[str | None, object] = None, None
        self._unfolds: bool | None = None
        self._most_outside = _NEAREST

    @property
    def analysis(self) -> Analysis:
        return self.session.displayed_analysis

    @property
    def graph(self) -> Condensation:
        assert self._graph
        return self._graph

    @property
    def focus(self) -> int | None:
        """The task whose component is open, if it is part of the displayed plan."""
        task = None if self.focus_name is None else self.analysis.problem.index.get(self.focus_name)
        return task if task is not None and self.analysis.is_selected[task] else None

    @property
    def is_unfolded(self) -> bool:
        """Whether trivial components have cards. In a small plan they do at first."""
        return len(self.components) <= _FEW_COMPONENTS if self._unfolds is None else self._unfolds

    def unfold(self, is_on: bool) -> None:
        self._unfolds = is_on

    def open(self, task: int | None) -> None:
        """Show a task's component with what it is linked to, or else the overview."""
        self.focus_name = None if task is None else self.analysis.plan.experiments[task].id
        self._most_outside = _MOST_OUTSIDE

    def accept_selection(self) -> None:
        """The selection was made in the graph, which need not follow it."""
        self._picked = self._pick()

    def note_change(self) -> None:
        """Call at every change, in sight or not."""
        if not self.session.dragging.is_active:
            self._drag, self._is_current = None, False

    def follow_selection(self) -> bool:
        """Whether another request or finding has been picked elsewhere."""
        before, self._picked = self._picked, self._pick()
        name, finding = self._picked
        if is_new := name != before[0] or (finding is not None and finding is not before[1]):
            self.focus_name, self._most_outside = name, _NEAREST
        return is_new

    def refresh(self) -> None:
        session, analysis, focus = self.session, self.analysis, self.focus
        drag = session.dragging.bar or session.dragging.is_of_contact or None
        is_under_way, self._drag = drag is not None and drag is self._drag, drag
        # Only the first move of a drag can add to the graph. It also ends the deep analysis.
        if drag and not is_under_way and self._is_current and not self.graph.is_stale(analysis):
            is_under_way, self._orders = True, set()
        if not is_under_way and self._surveyed is not analysis:
            self._survey()
        self._is_current = not session.preview.analysis
        choices = self._surveyed, focus, self.focus_name, self._most_outside, self.ranking, self.is_unfolded
        if is_new := choices != self._choices:
            self._choices = choices
            self._choose(focus)
        self._explain(focus)
        gone: set[Reason] = set()
        if isinstance(self.content, Detail):
            gone = self._add_explanations(self.content, keeps=is_under_way and not is_new)
        picked = (session.plan.experiments[task].id for task in session.selection.tasks)
        self.marks = Marks(
            frozenset(analysis.problem.index.get(name, -2) for name in picked),
            analysis.tasks_in_conflict,
            analysis.is_floating.tobytes(),
            _reasons(self.chain),
            _reasons(self.cycle),
            frozenset(gone),
        )

    def _pick(self) -> tuple[str | None, object]:
        selection = self.session.selection
        name = None if selection.current is None else self.session.plan.experiments[selection.current].id
        return name, selection.finding

    def _survey(self) -> None:
        # Orders that the deep rules deduce are drawn, but tie no components together.
        linked = self.session.preview.analysis or self.session.editor.analysis
        if not self._graph or self._graph.is_stale(linked):
            self._graph = Condensation(linked)
        self._surveyed, self.components = self.analysis, components(self.analysis, self._graph)

    def _choose(self, focus: int | None) -> None:
        if focus is None:
            everyone = ranked(self.components, self.ranking)
            cards = [each for each in everyone if self.is_unfolded or not each.is_trivial]
            self.content = Overview(cards, sum(each.is_trivial for each in everyone))
            return
        inside, self.linked = surroundings(self.analysis, self.graph, focus)
        ordered = ordered_with(self.analysis, focus)[:_MOST_ORDERED]
        self._near = list(dict.fromkeys((*inside[:_NEAREST], *self.linked[:_NEAREST], *ordered)))
        self._orders = orders_among(self.analysis, self._near)
        self.content = Detail(self.components[self.graph.component[focus]], [], frozenset(), frozenset())

    def _explain(self, focus: int | None) -> None:
        session, finding = self.session, self.session.selection.finding
        self.chain = self.cycle = ExplanationPath()
        if focus is None:
            return
        if session.preview.analysis or focus != session.selection.current:
            self.cycle = conflict_path(self.analysis, focus)
            return
        if finding and finding.severity != "conflict" and finding.explanation.tasks:
            self.chain = finding.explanation
        else:
            derived = session.derived
            own = derived.bound_reasons.explanation if derived.bound_reasons else self.chain
            limited = derived.downstream.intersection(self._near)
            self.chain = paths_onward(session.editor.analysis, own, focus, limited)
        if not finding:
            self.cycle = conflict_path(self.analysis, focus)
        elif finding.severity == "conflict":
            self.cycle = finding.explanation

    def _add_explanations(self, old: Detail, keeps: bool) -> set[Reason]:
        """Complete the detail with what the chain and the cycle run along. Gives the arcs that are gone."""
        component, number = self.graph.component, old.component.number
        kept = old if keeps else Detail(old.component, [], frozenset(), frozenset())
        wanted = *kept.outside, *self.cycle.tasks, *self.chain.tasks, *self._near
        others = dict.fromkeys((*wanted, *self.linked[: self._most_outside]))
        outside = [task for task in others if component.item(task) not in (-1, number)][:_MOST_OUTSIDE]
        shown = {*outside, *old.component.members}
        deduced = self._orders | self.chain.orders | self.cycle.orders
        orders = {pair for pair in deduced if shown.issuperset(map(task_at, pair))}
        origins = {bound for bound in self.cycle.origins if bound[0] in shown}
        new = Detail(old.component, sorted(outside), kept.orders | orders, kept.origins | origins)
        if new != old:
            self.content = new
        gone: set[Reason] = {("order", pair) for pair in new.orders - orders}
        return gone.union(("given", bound) for bound in new.origins - origins)
