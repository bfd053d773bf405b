"""However a table is spelt, it gives the same plan or a refusal, and never another plan."""

from dataclasses import replace

import pytest

from netlander import PlanError
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.model.plan import Experiment, Visibility
from netlander.model.plan_file import from_document
from tests.formats.incoming.spellings import Column, Speller
from tests.plans import HOUR, battery, document, mode

PLAN = from_document(
    document(
        [mode("camera", 60, 9000), mode("deep scan", 60, 9000)],
        [],
        [{"id": "P", "power": battery(5)}, {"id": "Q"}],
        30 * 24 * HOUR,
    )
)
SEEDS, LEAST_ACCEPTED = 200, 0.95
PROBE = ["probe", "Lander", "Probe ID"]


def starts(speller):
    """Quarters of an hour, which every form holds exactly. No run passes midnight, in any zone."""
    days = [speller.random.randrange(1, 12)] * 2 + [speller.random.randrange(13, 25)]
    return [(day * 96 + speller.random.randrange(30, 48)) * 900 + row * 900 for row, day in enumerate(days)]


def requests(speller):
    opens, lengths = starts(speller), [speller.pick([900, 1800, 2700, 5400]) for _ in range(3)]
    closes, priorities = [each + 7200 for each in opens], [2.5, 1, 3]
    names = ["été", "Total ozone", "b 2"], "PPQ", ["camera", "camera", "deep scan"]
    columns = [
        speller.names(["id", "Name", "Request", "Experiment ID"], names[0]),
        speller.names(PROBE, names[1]),
        speller.names(["mode", "Type", "Activity type"], names[2]),
        *speller.times(
            (["Window start", "window_start", "Not before", "Earliest start"], ("Window", "start"), opens),
            (["Window end", "window_end", "Not after", "Deadline"], ("Window", "end"), closes),
        ),
        speller.durations(["duration", "Length"], lengths),
        Column(speller.pick(["priority", "Prio"]), list(map(speller.number, priorities))),
    ]
    wanted = (
        Experiment(name, probe, kind, (first * 1000, last * 1000), (length * 1000,) * 2, priority=priority)
        for name, probe, kind, first, last, length, priority in zip(
            *names, opens, closes, lengths, priorities, strict=True
        )
    )
    return columns, replace(PLAN, experiments=tuple(wanted))


def passes(speller):
    rises, lengths = sorted(set(starts(speller))), [900, 1800, 900]
    sets = [rise + length for rise, length in zip(rises, lengths, strict=False)]
    probes, orbiters = "PPQ"[: len(rises)], ["MEX", "Relay 2", "MEX"][: len(rises)]
    times = [(["Start", "AOS", "Rise time", "Start Time"], ("Pass", "start"), rises)]
    if has_end := speller.chance(0.7):
        times.append((["End", "LOS", "Set time", "Stop Time"], ("Pass", "end"), sets))
    columns = [speller.names(PROBE, probes), speller.names(["orbiter", "Satellite", "Relay"], orbiters)]
    columns += speller.times(*times)
    if not has_end or speller.chance(0.5):
        columns.append(speller.durations(["duration", "Length"], lengths[: len(rises)]))
    rows = list(zip(probes, rises, sets, orbiters, strict=True))
    wanted = (
        replace(
            probe, visibility=tuple(Visibility(a * 1000, b * 1000, o) for p, a, b, o in rows if p == probe.id)
        )
        for probe in PLAN.probes
    )
    return columns, replace(PLAN, probes=tuple(wanted))


def solar(speller):
    times, watts = sorted(set(starts(speller))), [0, 1.125, 12.5]
    watts = watts[: len(times)]
    columns = [
        speller.names(PROBE, "P" * len(times)),
        *speller.times((["Time", "Timestamp", "Date time"], None, times)),
        speller.amounts(
            ["power", "Solar power", "Solar"], watts, {"W": 1, "Watts": 1, "mW": 0.001, "kW": 1000}
        ),
    ]
    first, second = PLAN.probes
    profile = tuple((time * 1000, power) for time, power in zip(times, watts, strict=True))
    return columns, replace(PLAN, probes=(replace(first, power=first.power.with_solar(profile)), second))


def attempt(table, seed):
    """The file, the right plan, and the plan that was read or the reason why none was."""
    speller = Speller(seed)
    columns, wanted = table(speller)
    data = speller.file(columns)
    try:
        outcome = import_data(PLAN, data, Choices())
    except PlanError as error:
        return data, wanted, str(error)
    return data, wanted, outcome.problems[0].cause if outcome.problems else outcome.plan


@pytest.mark.parametrize("table", [requests, passes, solar])
def test_any_spelling_gives_the_same_plan_or_a_refusal(table):
    refusals = []
    for seed in range(SEEDS):
        data, wanted, found = attempt(table, seed)
        if isinstance(found, str):
            refusals.append(f"{seed}: {found}")
        else:
            assert found == wanted, f"seed {seed}: {data[:1000]!r}"
    assert len(refusals) <= (1 - LEAST_ACCEPTED) * SEEDS, "\n".join(refusals)
