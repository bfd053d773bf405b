"""Says how a file was understood, in the same words for the command and the preview."""

import itertools
from collections.abc import Iterator

from netlander.formats.incoming.outcome import Outcome
from netlander.model.plan import Experiment, Plan
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.wording import counted

FIRST_ROWS = 5


def field_title(field: str) -> str:
    return field.replace("_", " ")


def column_readings(outcome: Outcome) -> dict[int, str]:
    """For each column that was used, by its position: its fields, and how the cells were read."""
    readings: dict[int, str] = {}
    for field, position in outcome.positions.items():
        words = field_title(field) + (f", {form}" if (form := outcome.forms.get(field)) else "")
        readings[position] = f"{readings[position]}; {words}" if position in readings else words
    return dict(sorted(readings.items()))


def touched(outcome: Outcome, before: Plan) -> list[Experiment]:
    """The requests that are new, or changed."""
    old = {experiment.id: experiment for experiment in before.experiments}
    return [experiment for experiment in outcome.plan.experiments if old.get(experiment.id) != experiment]


def lines(outcome: Outcome, before: Plan) -> Iterator[str]:
    """How each column was read, and the first rows."""
    if sheet := outcome.sheet:
        if outcome.content:
            yield f"Read as {outcome.content}:"
        for position, words in column_readings(outcome).items():
            yield f'  column {position + 1}, "{sheet.header[position]}": {words}'
        rows = [f"line {line}: {words}" for line, words in outcome.readings.items()]
    else:
        utc = Clock(before.epoch, TimeSystem.UTC)
        rows = [
            f"{e.id}: {e.mode} on {e.probe}, {f'placed {utc.span(*e.placement)}' if e.placement else e.state}"
            for e in touched(outcome, before)
        ]
    if rows:
        yield (
            "Rows:" if len(rows) <= FIRST_ROWS else f"The first {FIRST_ROWS} of {counted(len(rows), 'row')}:"
        )
        yield from (f"  {row}" for row in itertools.islice(rows, FIRST_ROWS))
