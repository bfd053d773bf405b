"""Makes edits to a plan, with undo and redo. The window and `Workbench` both edit through it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netlander.model.consistency import check_experiment, check_link, check_names, require_known
from netlander.model.editing import frozen
from netlander.model.editing.edits import Edit
from netlander.model.editing.waiving import lifting, waiving
from netlander.model.errors import PlanError
from netlander.model.plan import Link, Plan
from netlander.model.plan_file import checked
from netlander.model.times.clock import Clock
from netlander.model.waivers import Rule
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine


class _Step(NamedTuple):
    label: str
    forward: Edit
    back: Edit


class LastEdit(NamedTuple):
    """The tasks and the links that the latest undo step changed."""

    tasks: frozenset[int] = frozenset()
    links: frozenset[str] = frozenset()

    @staticmethod
    def of(edit: Edit, other: Plan) -> "LastEdit":
        """What an edit would change in a plan."""
        known = {link.id: link for link in other.constraints} if edit.links else {}
        return LastEdit(
            frozenset(task for task, new in edit.experiments.items() if new != other.experiments[task]),
            frozenset(link.id for link in edit.links or () if known.get(link.id) != link),
        )

    def is_revised_by(self, edit: Edit, plan: Plan) -> bool:
        changed = LastEdit.of(edit, plan)
        return bool(self.tasks & changed.tasks or self.links & changed.links)


class Editor:
    """Edits one plan, and keeps its undo history.

    A bad edit raises `PlanError` and changes nothing. An edit that changes nothing adds no undo step.
    """

    def __init__(
        self,
        plan: Plan,
        clock: Clock | None = None,
        table: Sequence[Link] | None = None,
        last_edit: LastEdit | None = None,
    ) -> None:
        """`last_edit` is the one that led to the plan, if another editor made it."""
        self.engine, self._edit_before = Engine(plan, clock, table), last_edit or LastEdit()
        self._done: list[_Step] = []
        self._undone: list[_Step] = []
        self._gesture: _Step | None = None
        self._sandbox: Engine | None = None

    @property
    def plan(self) -> Plan:
        return self.engine.plan

    @property
    def analysis(self) -> Analysis:
        return self.engine.analysis

    @property
    def undo_label(self) -> str | None:
        return self._done[-1].label if self._done else None

    @property
    def redo_label(self) -> str | None:
        return self._undone[-1].label if self._undone else None

    @property
    def undo_depth(self) -> int:
        """How many steps can be undone."""
        return len(self._done)

    @property
    def last_edit(self) -> LastEdit:
        """It names nothing after a step that replaced the whole plan."""
        if not self._done:
            return self._edit_before
        _, forward, back = self._done[-1]
        return LastEdit() if forward.whole or back.whole else LastEdit.of(forward, back.apply(self.plan))

    def task(self, name: str) -> int:
        require_known("", "experiment", name, self.engine.problem.index)
        return self.engine.problem.index[name]

    def placing(self, tasks: Iterable[int], start: int, end: int) -> Edit:
        experiments = self.plan.experiments
        return Edit({t: replace(experiments[t], selected=True, start=start, end=end) for t in tasks})

    def place(
        self, task: int, start: int, end: int, mode: str | None = None, along: Sequence[int] = ()
    ) -> None:
        """Give a task dates, and select it. The tasks that go `along` get the same dates."""
        self.apply(f"Place {self.subject([task])}", self.dating(task, start, end, mode, along))

    def dating(
        self, task: int, start: int, end: int, mode: str | None = None, along: Sequence[int] = ()
    ) -> Edit:
        """The edit that `place` makes.

        Without a `mode`, the experiment keeps its own, unless only another mode works on these dates.
        """
        dated = dict(self.placing([task, *along], start, end).experiments)
        placed = dated[task]
        check_experiment(placed)
        modes = list(dict.fromkeys((placed.mode, *placed.alternatives)))
        if mode is not None:
            require_known(f'experiment "{placed.id}"', "mode", mode, modes)
        elif len(modes) > 1:
            mode = min(
                modes,
                key=lambda name: _trouble(self.try_out(Edit(dated | {task: placed.in_mode(name)})), task),
            )
        return Edit(dated | {task: placed.in_mode(mode or placed.mode)})

    def release(self, *tasks: int) -> None:
        self.change("Release", tasks, start=None, end=None)

    def select(self, tasks: Iterable[int], selected: bool) -> None:
        """A candidate whose old dates are past floats again."""
        tasks, now = list(tasks), self.plan.now
        edit = Edit(
            {t: replace(self.plan.experiments[t], selected=selected) for t in tasks}
        ).with_whole_groups(self.plan)
        changes = {
            task: frozen.without_past_dates(self.plan.experiments[task], new, now)
            for task, new in edit.experiments.items()
        }
        self.apply(f"{'Select' if selected else 'Deselect'} {self.subject(tasks)}", Edit(changes))

    def lock(self, tasks: Iterable[int], is_locked: bool) -> None:
        self.change("Lock" if is_locked else "Unlock", tasks, locked=is_locked)

    def waive(self, rule: Rule, reason: str) -> None:
        self.apply(f"Waive {rule}", waiving(self.plan, rule, reason))

    def lift(self, rule: Rule) -> None:
        self.apply(f"Lift the waiver of {rule}", lifting(self.plan, rule))

    def change(self, verb: str, tasks: Iterable[int], **fields: Any) -> None:
        changed = {task: replace(self.plan.experiments[task], **fields) for task in tasks}
        for experiment in changed.values():
            check_experiment(experiment)
        check_names(self.plan, changed.values())
        self.apply(f"{verb} {self.subject(list(changed))}", Edit(changed))

    def subject(self, tasks: list[int]) -> str:
        return self.plan.experiments[tasks[0]].id if len(tasks) == 1 else f"{len(tasks)} experiments"

    def set_link(self, link: Link) -> None:
        """Add a link, or replace the one with its id."""
        check_link(link, self.engine.problem.index)
        links = {known.id: known for known in self.plan.constraints} | {link.id: link}
        self.apply(f"Set link {link.id}", Edit(links=tuple(links.values())))

    def remove_link(self, name: str) -> None:
        links = {link.id: link for link in self.plan.constraints}
        require_known("", "constraint", name, links)
        del links[name]
        self.apply(f"Remove link {name}", Edit(links=tuple(links.values())))

    def set_intervals(self, probe_index: int, cuts: tuple[int, ...] | None) -> None:
        """Choose the cut times of a probe's energy balances; None is each dawn, noon and dusk."""
        probes = list(self.plan.probes)
        if power := probes[probe_index].power:
            probes[probe_index] = replace(probes[probe_index], power=replace(power, intervals=cuts))
            plan = replace(self.plan, probes=tuple(probes))
            self.apply(f"Change the intervals of {probes[probe_index].id}", Edit(whole=plan))

    def rewrite(self, label: str, plan: Plan) -> None:
        """Replace the plan with any other, as one undo step."""
        self.apply(label, Edit.between(self.plan, checked(plan)), is_verbatim=True)

    def revise(self, label: str, plan: Plan) -> None:
        """As `rewrite`, but what is locked or past is refused."""
        if words := frozen.refusal_of_plan(self.plan, plan):
            raise PlanError(words)
        self.rewrite(label, plan)

    def apply(self, label: str, edit: Edit, is_verbatim: bool = False) -> None:
        """Unless it `is_verbatim`, groups are kept whole, and what is locked or past is refused."""
        if not is_verbatim:
            edit = edit.with_whole_groups(self.plan)
            if words := self.refusal(edit):
                raise PlanError(words)
        if not edit.changes(self.plan):
            return
        back = edit.inverse(self.plan)
        before = self.plan
        try:
            self.engine.apply(edit)
        except BaseException:
            # A link's Python function can fail half way through.
            self.engine = Engine(before, self.engine.clock)
            raise
        if gesture := self._gesture:
            self._gesture = gesture._replace(forward=gesture.forward.then(edit), back=back.then(gesture.back))
        else:
            self._record(_Step(label, edit, back))

    def refusal(self, edit: Edit) -> str | None:
        """Why an edit may not be made. During a gesture, what counts is how each run was when that began."""
        before = self._gesture.back.experiments if self._gesture else {}
        for task, new in edit.experiments.items():
            if words := frozen.refusal(before.get(task, self.plan.experiments[task]), new, self.plan.now):
                return words
        return None

    def try_out(self, edit: Edit) -> Analysis:
        """What would follow from an edit. The plan is not touched."""
        return self.sandbox(edit).analysis

    def sandbox(self, edit: Edit) -> Engine:
        """A second engine, which holds the edited plan until the next try."""
        table, sandbox, self._sandbox = self.engine.problem.links, self._sandbox, None
        if sandbox is None or [link.id for link in sandbox.problem.links] != [link.id for link in table]:
            sandbox = Engine(self.plan, None, table)
        sandbox.apply(Edit.between(sandbox.plan, edit.with_whole_groups(self.plan).apply(self.plan)), True)
        sandbox.set_clock(self.engine.clock)
        self._sandbox = sandbox
        return sandbox

    def begin(self, label: str) -> None:
        """Start a gesture: its edits are analysed one by one, and undone as one."""
        self.commit()
        self._gesture = _Step(label, Edit(), Edit())

    def commit(self) -> None:
        gesture, self._gesture = self._gesture, None
        if gesture and gesture.back.changes(self.plan):
            self._record(gesture)

    def cancel(self) -> None:
        gesture, self._gesture = self._gesture, None
        if gesture and gesture.back.changes(self.plan):
            self.engine.apply(gesture.back)

    def rebuild(self) -> None:
        self.commit()
        self.engine, self._sandbox = Engine(self.plan, self.engine.clock), None

    def undo(self) -> bool:
        self.commit()
        if not self._done:
            return False
        self.engine.apply(self._done[-1].back)
        self._undone.append(self._done.pop())
        return True

    def redo(self) -> bool:
        self.commit()
        if not self._undone:
            return False
        self.engine.apply(self._undone[-1].forward)
        self._done.append(self._undone.pop())
        return True

    def _record(self, step: _Step) -> None:
        self._done.append(step)
        self._undone.clear()


def _trouble(analysis: Analysis, task: int) -> tuple[bool, bool, bool]:
    return task in analysis.faults, task in analysis.tasks_in_conflict, analysis.is_infeasible
