"""Each probe's tables: its spacecraft, zones, runs, unselected requests and contacts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from netlander.formats.spacecraft import facts_of, floors_in_words
from netlander.gui.exchange.report.flow import Cell, Column, Flow, Marked
from netlander.gui.exchange.report.measured import write_measured
from netlander.gui.exchange.report.pages import NOTE
from netlander.gui.exchange.report.summary import low_cells
from netlander.gui.painting.theme import LIGHT
from netlander.model.plan import Contact, Probe
from netlander.model.task_bounds import EST, LCT
from netlander.model.times.clock import Clock
from netlander.model.units import (
    SECOND,
    format_bits,
    format_data_rate,
    format_duration,
    format_energy,
    format_number,
    format_share,
)
from netlander.model.wording import counted
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.journeys import arriving_briefly
from netlander.workbench.findings.levels import to_the_second
from netlander.workbench.queries.delivery import deliveries_of, is_reported
from netlander.workbench.queries.margins import margin_of
from netlander.workbench.queries.request_conditions import conditions_in_words
from netlander.workbench.queries.run_figures import run_figures
from netlander.workbench.queries.zone_peaks import zone_peaks

# For all probes together: about 120 pages of runs, and 25 of each of the others.
MOST_RUNS, MOST_OTHERS = 5000, 1000
_FIGURES = Column("Priority", True), Column("Energy", True), Column("Data", True)
_RUNS = *map(Column, ("Name", "Mode", "State", "Start", "End", "Duration", "Slack")), *_FIGURES
_CANDIDATES = *map(Column, ("Name", "Mode", "Window opens", "Window closes", "Duration")), *_FIGURES
_CONTACTS = *map(Column, ("Start", "End", "Duration", "With", "Downlink rate")), Column("Can send", True)
_ZONES = (
    *map(Column, ("Zone", "Capacity", "Floors", "Peak at best", "Peak at worst", "When")),
    *map(Column, ("Margin at best", "Margin at worst")),
)
_BOUNDS = "A floating run has its earliest start (≥) and latest end (≤). It may start later by its slack."

_Table = tuple[Sequence[Column], list[list[Cell]]]


class Tables:
    """Runs are listed by their earliest start. A very large plan has the first ones of each probe."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, probes = analysis, analysis.plan.probes
        order = np.argsort(analysis.task_bounds[:, EST], kind="stable")
        own = [order[analysis.problem.probe_of[order] == index] for index in range(len(probes))]
        self._runs: list[list[int]] = [tasks[analysis.is_selected[tasks]].tolist() for tasks in own]
        self._candidates: list[list[int]] = [tasks[~analysis.is_selected[tasks]].tolist() for tasks in own]
        self._counts = {
            "run": list(map(len, self._runs)),
            "unselected request": list(map(len, self._candidates)),
            "contact": [len(probe.contacts) for probe in probes],
        }
        self._most = {
            noun: _fair_share(counts, MOST_RUNS if noun == "run" else MOST_OTHERS)
            for noun, counts in self._counts.items()
        }

    def omissions(self) -> Iterator[str]:
        for noun, counts in self._counts.items():
            if rest := sum(max(count - self._most[noun], 0) for count in counts):
                yield f"The tables lack the last {rest:,} of {counted(sum(counts), noun)}."

    def write(self, flow: Flow, index: int) -> None:
        analysis, probe = self._analysis, self._analysis.plan.probes[index]
        clock = Clock.of(analysis.plan, analysis.clock.system, probe.id)

        def note_the_rest(noun: str, where: str) -> None:
            if (rest := self._counts[noun][index] - self._most[noun]) > 0:
                flow.paragraph(f"Left out: the last {counted(rest, noun)}. {where} has them all.", NOTE)

        if facts := list(facts_of(analysis.plan, probe)):
            flow.table(f"{probe.id}: spacecraft", (Column("Setting"), Column("Value")), facts)
        if zones := list(self._zone_rows(probe, clock)):
            note = "A peak is the greatest share of its capacity that a zone holds."
            flow.table(f"{probe.id}: zones, the fullest first", _ZONES, zones, note)
        write_measured(flow, analysis, probe.id, clock)
        if runs := self._runs[index][: self._most["run"]]:
            note = _BOUNDS if analysis.is_floating[runs].any() else ""
            flow.table(f"{probe.id}: runs", *self._requests(_RUNS, runs, clock), note)
        else:
            flow.paragraph(f"{probe.id} has no runs to list.")
        note_the_rest("run", "The CSV export")
        if candidates := self._candidates[index][: self._most["unselected request"]]:
            flow.table(f"{probe.id}: requests not selected", *self._requests(_CANDIDATES, candidates, clock))
        note_the_rest("unselected request", "The CSV export")
        if contacts := sorted(probe.contacts, key=lambda contact: contact.start)[: self._most["contact"]]:
            rows, ranks = _contact_rows(probe, contacts, clock), [_ranks(probe, each) for each in contacts]
            flow.table(f"{probe.id}: contacts", *_with_column(_CONTACTS, rows, "Zones, as served", ranks))
        note_the_rest("contact", "The plan file")

    def _zone_rows(self, probe: Probe, clock: Clock) -> Iterator[list[Cell]]:
        for peak in zone_peaks(self._analysis.envelopes_of(probe.id).values()):
            supply, margin = peak.envelope.supply, margin_of(peak.envelope)
            size = format_bits(supply.full), floors_in_words(*supply.floors, format_bits) or "none"
            peaks = format_share(peak.best), format_share(peak.worst), clock.format(to_the_second(peak.time))
            lows = (low_cells(margin, low, clock)[0] for low in (margin.best, margin.worst))
            yield [peak.name, *size, *peaks, *lows]

    def _requests(self, columns: Sequence[Column], tasks: Sequence[int], clock: Clock) -> _Table:
        windows, experiments = self._analysis.problem.limits, self._analysis.plan.experiments
        conditions = [conditions_in_words(windows, experiments[task]) for task in tasks]
        table = _with_column(columns, self._rows(tasks, clock), "Conditions", conditions)
        if not is_reported(self._analysis):
            return table
        plan = self._analysis.plan
        journeys = (deliveries_of(plan).journey(experiments[task]) for task in tasks)
        return _with_column(*table, "On Earth", [arriving_briefly(each, clock.format) for each in journeys])

    def _rows(self, tasks: Sequence[int], clock: Clock) -> Iterator[list[Cell]]:
        analysis, figures = self._analysis, run_figures(self._analysis, tasks)
        for row, (task, slack) in enumerate(zip(tasks, figures.slack.tolist(), strict=True)):
            run = analysis.plan.experiments[task]
            name = Marked(run.id, LIGHT.conflict) if task in analysis.tasks_in_conflict else run.id
            state: Cell = run.outcome or run.state
            if task in analysis.tasks_in_conflict:
                state = Marked(f"{run.state}, in conflict", LIGHT.conflict)
            options = analysis.possible_options(task) if run.alternatives and not run.placement else []
            mode = " or ".join(dict.fromkeys(option.mode.id for option in options)) or run.mode
            duration = _range(format_duration, *figures.duration[row].tolist())
            if run.placement:
                start, end = run.placement
                middle = [state, clock.format(start), clock.format(end), format_duration(end - start), ""]
            elif run.selected:
                start, end = analysis.task_bounds[task, [EST, LCT]].tolist()
                bounds = f"≥ {clock.format(start)}", f"≤ {clock.format(end)}"
                middle = [state, *bounds, duration, format_duration(slack) if slack >= 0 else "none"]
            else:
                middle = [*map(clock.format, run.window), duration]
            energy = _range(format_energy, *figures.energy_wh[row].tolist())
            data = _range(format_bits, *figures.data_bit[row].tolist())
            yield [name, mode, *middle, format_number(run.priority, 6), energy, data]


def _range(word: Callable[[float], str], least: float, most: float) -> str:
    return " to ".join(dict.fromkeys((word(least), word(most))))


def _with_column(
    columns: Sequence[Column], rows: Iterable[list[Cell]], title: str, cells: list[str]
) -> _Table:
    """With one more column, unless that would be empty."""
    if not any(cells):
        return columns, list(rows)
    return [*columns, Column(title)], [[*row, cell] for row, cell in zip(rows, cells, strict=True)]


def _ranks(probe: Probe, contact: Contact) -> str:
    """As in `a, b; then c`. Empty if all zones have one rank."""
    by_rank = defaultdict[int, list[str]](list)
    for zone in probe.memory.zones if probe.memory else ():
        by_rank[contact.ranks.get(zone.id, 0)].append(zone.id)
    return "; then ".join(", ".join(by_rank[rank]) for rank in sorted(by_rank)) if len(by_rank) > 1 else ""


def _contact_rows(probe: Probe, contacts: Iterable[Contact], clock: Clock) -> Iterator[list[Cell]]:
    usual = probe.memory.downlink_bps if probe.memory else None
    for contact in contacts:
        rate, length = (
            usual if contact.downlink_bps is None else contact.downlink_bps,
            contact.end - contact.start,
        )
        link = ("", "") if rate is None else (format_data_rate(rate), format_bits(rate * length / SECOND))
        link = (link[0], "missed") if contact.missed else link
        dates = clock.format(contact.start), clock.format(contact.end), format_duration(length)
        yield [*dates, contact.orbiter or "not named", *link]


def _fair_share(counts: Sequence[int], total: int) -> int:
    """The most that each may have, for all to have `total` or less. What one does not need goes to others."""
    fewer = sorted(counts)
    return max(((total - sum(fewer[:n])) // (len(fewer) - n) for n in range(len(fewer))), default=0)
