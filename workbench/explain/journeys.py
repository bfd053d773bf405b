"""The way of data to Earth, in words. The window, the summary and the PDF share them."""

from collections.abc import Callable
from functools import partial

from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.model.units import MINUTE, SECOND, format_bits, format_duration
from netlander.model.wording import counted
from netlander.workbench.explain.short_forms import short_time
from netlander.workbench.queries.delivery import Certainty, Journey, ProbeDelivery, Spread, deliveries_of

Tell = Callable[[int], str]  # words a time
HEADINGS = (
    *("On board at the end", "On orbiters at the end", "Runs that reach Earth"),
    *("To Earth, median", "To Earth, longest", "Loops that close", "Loop, median", "Loop, longest"),
)
MEANING = (
    "Times count from a run's end: until all its data is on Earth, and for the loop until the first contact "
    "that can bring commands made from that data."
)
_CAVEATS: dict[Certainty, str] = {"settled": "", "earliest": " at the earliest", "open": " so far"}
_SIGNS: dict[Certainty, str] = {"settled": "", "earliest": "≥ ", "open": "≈ "}


def teller(clock: Clock, plan: Plan) -> Tell:
    return partial(short_time, clock, plan.horizon)


def steps(journey: Journey, tell: Tell, with_uplink: bool = False) -> list[str]:
    if journey.leaves is None:
        return ["Some of its data is still on board at the end"]
    caveat = _CAVEATS[journey.certainty]
    party = f", to {journey.contact.orbiter}" if journey.contact and journey.contact.orbiter else ""
    lines = [
        f"Leaves the probe: {tell(journey.leaves)}{caveat}{party if journey.contact else ', as measured'}"
    ]
    if journey.on_earth is None:
        return [*lines, "Not on Earth: an orbiter has no later pass"]
    lines.append(f"On Earth: {tell(journey.on_earth)}{caveat}")
    uplink = "none in this plan" if journey.uplink is None else tell(journey.uplink) + caveat
    return [*lines, f"Next uplink: {uplink}"] if with_uplink else lines


def arriving_briefly(journey: Journey | None, tell: Tell) -> str:
    """For a cell of a table."""
    if not journey:
        return ""
    if journey.on_earth is None:
        return "on board" if journey.leaves is None else "on orbiter"
    return _SIGNS[journey.certainty] + tell(journey.on_earth)


def length(time: int) -> str:
    """To the minute, or to the second if it is short."""
    step = MINUTE if time >= 10 * MINUTE else SECOND if time >= 10 * SECOND else 1
    return format_duration(round(time / step) * step)


def figures(own: ProbeDelivery) -> list[str]:
    """One for each of the `HEADINGS`."""

    def cells(spread: Spread | None) -> tuple[str, str, str]:
        times = (length(spread.median), length(spread.longest)) if spread else ("", "")
        return f"{spread.runs if spread else 0:,} of {own.runs:,}", *times

    return [
        format_bits(own.on_board_bit),
        format_bits(own.on_orbiters_bit),
        *cells(own.to_earth),
        *cells(own.loop),
    ]


def sentence(own: ProbeDelivery) -> str:
    def words(spread: Spread) -> str:
        return f"{length(spread.median)} (median) and {length(spread.longest)} at most"

    waiting = f", and {format_bits(own.on_orbiters_bit)} on orbiters" if own.on_orbiters_bit else ""
    text = f"{format_bits(own.on_board_bit)} on board at the end{waiting}."
    if arrived := own.to_earth:
        text += (
            f" The data of {arrived.runs:,} of {counted(own.runs, 'run')} reaches Earth, in {words(arrived)}."
        )
        loop = own.loop
        text += (
            f" The loop closes for {loop.runs:,}, in {words(loop)}."
            if loop
            else " No loop closes in this plan."
        )
    elif own.runs:
        text += " No run's data all reaches Earth."
    return text


def caveat(plan: Plan) -> str:
    """Empty if nothing that floats writes data."""
    floating = sum(own.floating for _, own in deliveries_of(plan))
    return f"Only placed runs count: {counted(floating, 'floating run')} will add data." if floating else ""
