"""Keeps one valid completion of a plan alive through its edits, or proves that there is none."""

from netlander.model.plan import Plan
from netlander.planners.compiling import compiling_is_free
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.completion.search import Search
from netlander.planners.finishing import causes
from netlander.planners.finishing.answer import UNKNOWN, Answer
from netlander.planners.finishing.follower import Follower
from netlander.planners.finishing.mending import Mending
from netlander.planners.finishing.runs import Run, Runs, completed_by, runs_of
from netlander.planners.finishing.sliding import Slide
from netlander.planners.monitor import Monitor
from netlander.workbench.analysis import Analysis

# The sizes of the neighbourhoods, each with the seconds that the solver gets for it.
_NEIGHBOURHOODS = ((16, 0.3), (60, 0.6), (200, 1.5))
_OUTLOOKS_KEPT = 8


class Finisher:
    """`known` is the last completion. `slides` holds the completions behind the last outlooks, by id."""

    def __init__(self) -> None:
        self.known: dict[str, Run] = {}
        self.slides: dict[str, list[Slide]] = {}
        self.live, self.judge, self._sandbox = Follower(), Follower(), Follower()
        self._grid = 0

    def decide(self, plan: Plan, monitor: Monitor) -> Answer:
        plan = plan.without_snapshots
        if plan.time_grid != self._grid:
            self._grid, self.known = plan.time_grid, {}
        with compiling_is_free(monitor):
            foreseen = self._foreseen(plan)
            answer = (
                UNKNOWN if foreseen and self._is_on_grid(foreseen) else self.mend(plan, self.known, monitor)
            )
            if answer.outcome == "unknown":
                answer = Answer("yes", foreseen) if foreseen else self._solve_afresh(plan, monitor)
        if answer.completion:
            self.known = self.known | runs_of(answer.completion)
        return answer

    def explain(self, plan: Plan, answer: Answer, monitor: Monitor) -> Answer:
        """After a no that only the solver proved, names as few requests as the time allows."""
        live = self._analysis_of(plan.without_snapshots, monitor)
        if answer.outcome != "no" or live.is_infeasible or not answer.experiments:
            return answer
        tasks = {live.problem.index[name] for name in answer.experiments}
        return causes.by_search(live, causes.fewest(live, tasks, monitor))

    def mend(self, plan: Plan, known: Runs, monitor: Monitor, minds_grid: bool = True) -> Answer:
        """Decides what can be decided near a `known` completion. It remembers nothing."""
        live = self._analysis_of(plan, monitor)
        if live.is_infeasible:
            return causes.by_conflict(live)
        if live.verdict == "valid":
            return Answer("yes", plan)
        mending = Mending(live, known, self._sandbox)
        if completion := mending.push(monitor):
            return Answer("yes", completion)
        for size, seconds in _NEIGHBOURHOODS:
            if len(mending.loose) > _NEIGHBOURHOODS[-1][0] or not monitor.left:
                break
            tasks = mending.neighbourhood(size)
            part, is_whole = mending.freeing(tasks), len(tasks) == len(mending.floating)
            if not part.is_infeasible:
                search = Search(part, "feasible", lambda _: None, self.judge.analysis_of, 1, minds_grid)
                search.run(monitor.part(seconds))
                if search.best:
                    return Answer("yes", search.best)
                if is_whole:
                    return causes.by_search(live, tasks) if search.is_proved else UNKNOWN
            if causes.is_refuted(live, tasks, monitor.part(seconds)):
                return causes.by_search(live, tasks)
        return UNKNOWN

    def spread(self, plan: Plan, known: Runs, task: int, monitor: Monitor) -> Plan | None:
        """For a plan with no conflict: a completion with room around a task, if one needs no search."""
        return Mending(self.live.analysis_of(plan), known, self._sandbox).spread(task, monitor)

    def keep_slides(self, name: str, slides: list[Slide]) -> None:
        self.slides.pop(name, None)
        self.slides = dict([*self.slides.items(), (name, slides)][-_OUTLOOKS_KEPT:])

    def _analysis_of(self, plan: Plan, monitor: Monitor) -> Analysis:
        analysis = self.live.analysis_of(plan)
        return analysis.on_clock(monitor.clock) if monitor.clock else analysis

    def _foreseen(self, plan: Plan) -> Plan | None:
        """If a run was placed where an outlook said yes, the completion that it said so for."""
        for own in plan.experiments if self.slides else ():
            run = self.known.get(own.id)
            if own.id in self.slides and (dates := own.placement) and not (run and run[:2] == dates):
                for slide in self.slides[own.id]:
                    if runs := slide.runs_at(dates[0]):
                        completion = completed_by(plan, runs)
                        if self.judge.analysis_of(completion).verdict == "valid":
                            return completion
        return None

    def _is_on_grid(self, completion: Plan) -> bool:
        moved = (run for name, run in runs_of(completion).items() if run != self.known.get(name))
        return all(run.start % self._grid == 0 for run in moved)

    def _solve_afresh(self, plan: Plan, monitor: Monitor) -> Answer:
        """With the completion planner, which runs the deep rules beside its search."""
        if not monitor.left:
            return UNKNOWN
        proposal = complete(plan, CompletionOptions(), monitor)
        if proposal.plan:
            return Answer("yes", proposal.plan)
        if proposal.status != "impossible":
            return UNKNOWN
        if proposal.notes:
            return Answer("no", None, proposal.notes[0])
        live = self._analysis_of(plan, monitor)
        return causes.by_search(live, set(live.is_floating.nonzero()[0].tolist()))
