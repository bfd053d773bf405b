"""The relay rules that a plan's contacts break. They are risks, and leave the verdict alone.

Only what the plan itself states is checked. So a probe with no visibility at all is never out of view,
contacts that name no orbiter are not taken to share one, and the contact planner's settings play no part.
What is over by `now` is history. A missed contact takes its time, and carries nothing.
"""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from netlander.model.plan import Contact, ContactLimit, Orbiter, Plan, Probe, Station, Visibility
from netlander.model.times.clock import Clock
from netlander.model.units import DAY, SECOND, format_bits, format_duration
from netlander.model.wording import counted
from netlander.resources.reservoirs.memory import MEMORY

if TYPE_CHECKING:
    from netlander.workbench.findings.finding import Finding

KIND = "relay"
_MOST_WARNINGS = 5
# As a share of the buffer: rates such as 0.1 bit/s are not exact in binary.
_ROUNDING = Fraction(1, 10**12)


class Breach(NamedTuple):
    """A broken rule. Its sentence is `lead`, then the interval on the reader's clock, then `rest`."""

    start: int
    end: int
    probe: str | None
    lead: str
    rest: str
    what: str  # the rule, in a few words

    def message(self, clock: Clock) -> str:
        return f"{self.lead} from {clock.span(self.start, self.end)}{self.rest}."

    def finding(self, clock: Clock) -> "Finding":
        # Reading a file needs this module, and should not wait for the engine to be imported.
        from netlander.workbench.findings.finding import Brief, Finding

        brief, interval = Brief(self.probe, self.what, self.start), (self.start, self.end)
        return Finding(KIND, "risk", self.message(clock), (), self.probe, interval, brief=brief)


class _Radio(NamedTuple):
    """All that the rules read of a probe."""

    probe: str
    contacts: tuple[Contact, ...]
    visibility: tuple[Visibility, ...]
    limits: tuple[ContactLimit, ...]
    downlink_bps: float
    now: float


class _Session(NamedTuple):
    """A contact as its orbiter sees it."""

    start: int
    end: int
    probe: str
    downlink_bps: float


class _Alone(NamedTuple):
    """What a probe breaks alone, and its sessions with each orbiter."""

    radio: _Radio
    found: list[Breach]
    sessions: dict[str, list[_Session]]


class _Service(NamedTuple):
    """All that the rules read of an orbiter. It has a list of sessions for each probe."""

    orbiter: Orbiter
    horizon: int
    sessions: list[list[_Session]]
    is_station: bool
    now: float


class _Checked(NamedTuple):
    probes: tuple[Probe, ...]
    orbiters: tuple[Orbiter, ...]
    stations: tuple[Station, ...]
    horizon: int
    now: float
    by_probe: dict[str, _Alone]
    by_orbiter: dict[str, tuple[_Service, list[Breach]]]
    found: tuple[Breach, ...]


_last = _Checked((), (), (), 0, 0, {}, {}, ())


def breaches(plan: Plan) -> tuple[Breach, ...]:
    """In time order. Only the probes and orbiters that differ from the last plan's are checked again."""
    global _last
    last, now = _last, -math.inf if plan.now is None else plan.now
    is_served_alike = last.orbiters == plan.orbiters and last.stations == plan.stations
    if last.probes is plan.probes and is_served_alike and (last.horizon, last.now) == (plan.horizon, now):
        return last.found
    by_probe, by_orbiter, served = {}, {}, defaultdict(list)
    for p in plan.probes:
        radio = _Radio(
            p.id, p.contacts, p.visibility, p.contact_limits, p.memory.downlink_bps if p.memory else 0.0, now
        )
        own = last.by_probe.get(p.id)
        own = by_probe[p.id] = own if own and own.radio == radio else _check_probe(radio)
        for name, sessions in own.sessions.items():
            served[name].append(sessions)
    described = {orbiter.id: orbiter for orbiter in plan.orbiters}
    stations = {station.id for station in plan.stations}
    for name, lists in served.items():
        service, known = (
            _Service(described.get(name) or Orbiter(name), plan.horizon, lists, name in stations, now),
            last.by_orbiter.get(name),
        )
        by_orbiter[name] = known if known and known[0] == service else (service, _check_orbiter(service))
    parts = [own.found for own in by_probe.values()] + [own for _, own in by_orbiter.values()]
    found = tuple(
        sorted((each for each in itertools.chain(*parts) if each.end > now), key=attrgetter("start"))
    )
    _last = _Checked(
        plan.probes, plan.orbiters, plan.stations, plan.horizon, now, by_probe, by_orbiter, found
    )
    return found


def tally(found: Sequence[Breach]) -> str:
    return counted(len(found), "broken relay rule")


def warnings(plan: Plan, earlier: Plan | None = None, clock: Clock | None = None) -> list[str]:
    """A few lines for whoever imports or exports the plan. What `earlier` did not break comes first."""
    known = set(breaches(earlier)) if earlier else set()
    found, clock = sorted(breaches(plan), key=known.__contains__), clock or Clock(plan.epoch)
    lines = [f"Relay warning: {breach.message(clock)}" for breach in found[:_MOST_WARNINGS]]
    if len(found) > len(lines):
        lines.append(f"There are {tally(found)} in all. The findings list them.")
    return lines


def _check_probe(radio: _Radio) -> _Alone:
    # Like a run, a contact of no length overlaps nothing.
    contacts = sorted((c for c in radio.contacts if c.start < c.end), key=attrgetter("start", "end"))
    sessions: dict[str, list[_Session]] = defaultdict(list)
    for contact in contacts:
        if contact.orbiter:
            rate = radio.downlink_bps if contact.downlink_bps is None else contact.downlink_bps
            rate = 0.0 if contact.missed else rate
            sessions[contact.orbiter].append(_Session(contact.start, contact.end, radio.probe, rate))
    found = [
        *_two_at_once(radio.probe, contacts),
        *_out_of_view(radio, contacts),
        *_over_limits(radio.probe, radio.probe, contacts, radio.limits, radio.now),
    ]
    return _Alone(radio, found, sessions)


def _check_orbiter(service: _Service) -> list[Breach]:
    orbiter, sessions = service.orbiter, sorted(itertools.chain(*service.sessions))
    return [
        *_too_close(orbiter, service.is_station, sessions),
        *_over_limits(orbiter.id, None, sessions, orbiter.contact_limits, service.now),
        *_overflows(orbiter, sessions, service.horizon, service.now),
    ]


def _with(contact: Contact) -> str:
    return f"with {contact.orbiter or 'an unnamed orbiter'}"


def _two_at_once(probe: str, contacts: Iterable[Contact]) -> Iterator[Breach]:
    last: Contact | None = None  # Of the contacts so far, the one that ends latest.
    for contact in contacts:
        if last and contact.start < last.end:
            which = f": one {_with(last)} and one {_with(contact)}" if last.orbiter or contact.orbiter else ""
            lead = f"{probe} has one antenna, but two of its contacts overlap"
            yield Breach(contact.start, min(contact.end, last.end), probe, lead, which, "Contacts overlap")
        if not last or contact.end > last.end:
            last = contact


class _Sight:
    """Visibility windows, with those that touch joined."""

    def __init__(self, windows: Iterable[Visibility]) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []
        for window in sorted(windows, key=attrgetter("start")):
            if self._ends and window.start <= self._ends[-1]:
                self._ends[-1] = max(self._ends[-1], window.end)
            else:
                self._starts.append(window.start)
                self._ends.append(window.end)

    def until(self, time: int) -> int:
        """When the window that holds `time` closes; `time` itself if there is none."""
        index = bisect.bisect_right(self._starts, time)
        return max(self._ends[index - 1], time) if index else time


def _out_of_view(radio: _Radio, contacts: Iterable[Contact]) -> Iterator[Breach]:
    """A contact or a window that names no orbiter may be of any."""
    if not (radio.visibility and radio.contacts):
        return
    windows: dict[str | None, list[Visibility]] = defaultdict(list)
    for window in radio.visibility:
        windows[window.orbiter].append(window)
    sights = {orbiter: _Sight(own) for orbiter, own in windows.items()}
    of_any = [_Sight(radio.visibility)]
    for contact in contacts:
        fitting = (
            [sights[key] for key in (contact.orbiter, None) if key in sights] if contact.orbiter else of_any
        )
        seen = contact.start
        while seen < contact.end:
            further = max((sight.until(seen) for sight in fitting), default=seen)
            if further == seen:
                lead = f"The contact of {radio.probe}" + (f" {_with(contact)}" if contact.orbiter else "")
                rest = " is out of view: it does not lie inside a visibility window"
                yield Breach(contact.start, contact.end, radio.probe, lead, rest, "Contact out of view")
                break
            seen = further


def _too_close(orbiter: Orbiter, is_station: bool, sessions: Iterable[_Session]) -> Iterator[Breach]:
    """An overlap within one probe is already that probe's breach."""
    pause = orbiter.reconfiguration or 0
    latest: list[_Session] = []  # The one that ends latest, and the one of another probe that does.
    for session in sessions:
        if not latest or session.start >= latest[0].end + pause:  # Nothing earlier matters any more.
            latest = [session]
            continue
        other = next((each for each in latest if each.probe != session.probe), None)
        if other and session.start < other.end:
            lead = f"{orbiter.id} serves one probe at a time, but its contacts with {other.probe} and "
            lead += f"{session.probe} overlap"
            yield Breach(
                session.start,
                min(session.end, other.end),
                session.probe,
                lead,
                "",
                "Station is busy" if is_station else "Orbiter is busy",
            )
        elif 0 <= (gap := session.start - latest[0].end) < pause:
            lead = f"{orbiter.id} needs {format_duration(pause)} between contacts, but has "
            lead += f"{format_duration(gap)} before that of {session.probe}"
            yield Breach(session.start, session.end, session.probe, lead, "", "Contacts too close")
        first, *rest = sorted([*latest, session], key=attrgetter("end"), reverse=True)
        latest = [first, *[each for each in rest if each.probe != first.probe][:1]]


class _Flow:
    """The exact integral of a sum of rates, each of which holds from a start to an end."""

    def __init__(self, pieces: Iterable[tuple[int, int, int]]) -> None:
        steps = sorted(step for start, end, rate in pieces for step in ((start, rate), (end, -rate)))
        self._times = [time for time, _ in steps]
        self._rates = [0, *itertools.accumulate(change for _, change in steps)]
        self._moments = [0, *itertools.accumulate(time * change for time, change in steps)]

    def between(self, start: int, end: int) -> int:
        return self._before(end) - self._before(start)

    def goes_on(self, start: int, end: int, now: float) -> bool:
        """Whether any of the flow in an interval is still to come."""
        return self.between(int(max(start, now)), end) > 0

    def _before(self, time: int) -> int:
        index = bisect.bisect_right(self._times, time)
        return self._rates[index] * time - self._moments[index]


def _over_limits(
    owner: str,
    probe: str | None,
    contacts: Iterable[Contact | _Session],
    limits: Sequence[ContactLimit],
    now: float,
) -> Iterator[Breach]:
    if not limits:
        return
    flow = _Flow((contact.start, contact.end, 1) for contact in contacts)
    for limit in limits:
        if (extra := flow.between(limit.start, limit.end) - limit.most) > 0 and flow.goes_on(
            limit.start, limit.end, now
        ):
            lead = f"{owner} has {format_duration(extra)} too much contact"
            rest = f": its limit is {format_duration(limit.most)}"
            yield Breach(limit.start, limit.end, probe, lead, rest, "Too much contact")


def _overflows(orbiter: Orbiter, sessions: Sequence[_Session], horizon: int, now: float) -> Iterator[Breach]:
    """The buffer is emptied at each Earth pass or, if none is given, every 24 h."""
    if orbiter.buffer_bit is None:
        return
    passes = (time for time in orbiter.earth_passes or range(0, horizon, DAY) if 0 < time < horizon)
    # Whole numbers are as exact as fractions, and much quicker.
    rates = {rate: Fraction(rate) for rate in {each.downlink_bps for each in sessions}}
    scale = math.lcm(*(rate.denominator for rate in rates.values()))
    scaled = {rate: int(exact * scale) for rate, exact in rates.items()}
    flow = _Flow((each.start, each.end, scaled[each.downlink_bps]) for each in sessions)
    room = Fraction(orbiter.buffer_bit)
    most = room * (1 + _ROUNDING)
    for start, end in itertools.pairwise(sorted({0, horizon, *passes})):
        if (bits := Fraction(flow.between(start, end), scale * SECOND)) > most and flow.goes_on(
            start, end, now
        ):
            lead = (
                f"The buffer of {orbiter.id} overflows by {MEMORY.format_missing(float(bits - room))} "
                "with the contacts"
            )
            rest = f": it holds {format_bits(orbiter.buffer_bit)}"
            yield Breach(start, end, None, lead, rest, "Orbiter buffer is full")
