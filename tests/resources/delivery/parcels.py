"""Data to Earth as a plain queue of parcels, in exact fractions. It reads plan-file data."""

import math
from collections import deque
from fractions import Fraction
from itertools import pairwise

from tests import oracle

DAY = 86400


def exact(number):
    return Fraction(str(number))


def passes_of(plan, contact):
    """None for a contact that is straight with Earth."""
    name = contact.get("orbiter")
    if name is None or name in [each["id"] for each in plan.get("stations", [])]:
        return None
    given = next((each.get("earth_passes") for each in plan.get("orbiters", []) if each["id"] == name), None)
    return given or range(0, plan["horizon"] + 2 * DAY, DAY)


def arrival(plan, contact, time):
    passes = passes_of(plan, contact)
    return contact["end"] if passes is None else min((t for t in passes if t >= time), default=math.inf)


def uplink(plan, probe, on_earth):
    def can_answer(contact):
        passes = passes_of(plan, contact)
        return any(on_earth < t <= contact["start"] for t in passes or [contact["start"]])

    usable = (
        c for c in probe["contacts"] if not c.get("missed") and c["start"] < min(c["end"], plan["horizon"])
    )
    return min((c["start"] for c in usable if can_answer(c)), default=math.inf)


class Simulation:
    """A parcel is [bits, the runs that wrote it together]."""

    def __init__(self, plan, probe):
        self.plan, self.probe, self.memory = plan, probe, probe["memory"]
        self.zones = {zone.get("id", ""): zone for zone in self.memory.get("zones") or [self.memory]}
        self.queues = {
            name: deque([[exact(zone["capacity_bit"]) - exact(zone["initial_free_bit"]), ()]])
            for name, zone in self.zones.items()
        }
        self.runs, self.leaves, self.on_earth, self.on_orbiters = {}, {}, {}, 0
        for each in oracle.selected(plan):
            mode = oracle.mode_of(plan, each)
            rate, zone = exact(mode.get("data_rate_bps", 0)), mode.get("zone")
            if each["probe"] == probe["id"] and rate and each.get("end", 0) > max(each.get("start", 0), 0):
                zone = zone if zone in self.zones else next(iter(self.zones))
                self.runs[each["id"]] = each["start"], each["end"], zone, rate
        self._play()
        kept = {name for queue in self.queues.values() for _, names in queue for name in names}
        for name, (_, end, *_) in self.runs.items():
            if name in kept or end > plan["horizon"]:
                self.leaves[name] = self.on_earth[name] = math.inf

    def held(self, zone):
        return sum(bits for bits, _ in self.queues[zone])

    def _rate(self, contact):
        return 0 if contact.get("missed") else exact(contact.get("downlink_bps", self.memory["downlink_bps"]))

    def _play(self):
        plan, contacts = self.plan, self.probe["contacts"]
        is_fluid = "zones" in self.memory or self.memory.get("release") == "continuous"
        times = {0, plan["horizon"], *(t for run in self.runs.values() for t in run[:2])}
        times |= {t for c in contacts for t in (c["start"], c["end"], *(passes_of(plan, c) or ()))}
        times |= {each["time"] for each in self.probe.get("measurements", [])}
        for start, end in pairwise([0, *sorted(t for t in times if 0 <= t <= plan["horizon"])]):
            self._flow(
                exact(start), exact(end), [c for c in contacts if is_fluid and c["start"] <= start < c["end"]]
            )
            ending = [(c, self._rate(c) * (end - c["start"])) for c in contacts if c["end"] == end]
            if not is_fluid:
                self._send("", min(sum(bits for _, bits in ending), self.held("")), end, end, ending)
            for each in self.probe.get("measurements", []):
                if each["time"] == end:
                    self._measure(
                        end, each.get("zones") or ({"": each["free_bit"]} if "free_bit" in each else {})
                    )

    def _flow(self, time, end, contacts):
        writing = {
            zone: {n: rate for n, (s, e, own, rate) in self.runs.items() if own == zone and s <= time < e}
            for zone in self.zones
        }
        writes = {zone: sum(own.values()) for zone, own in writing.items()}
        ranks = {zone: min((c.get("ranks", {}).get(zone, 0) for c in contacts), default=0) for zone in writes}
        rates = [(c, self._rate(c)) for c in contacts]
        while time < end:
            wants = {zone: math.inf if self.held(zone) else writes[zone] for zone in writes}
            shares = oracle._shares(Fraction(sum(rate for _, rate in rates)), wants, ranks)
            emptying = (self.held(z) / (shares[z] - writes[z]) for z in writes if shares[z] > writes[z])
            length = min([end - time, *emptying])
            for zone in writes:
                if writes[zone]:
                    self.queues[zone].append([writes[zone] * length, tuple(writing[zone])])
                self._send(zone, shares[zone] * length, time, time + length, rates)
            time += length

    def _send(self, zone, bits, start, end, shares):
        if bits:
            arrivals = [(c, share, arrival(self.plan, c, end)) for c, share in shares if share]
            late = (s for c, s, at in arrivals if at > self.plan["horizon"] and passes_of(self.plan, c))
            self.on_orbiters += bits * sum(late) / sum(share for _, share in shares)
            self._take(zone, bits, start, end, max(at for *_, at in arrivals))

    def _take(self, zone, bits, start, end, arrives):
        queue, taken = self.queues[zone], 0
        while taken < bits:
            part = min(queue[0][0], bits - taken)
            taken, queue[0][0] = taken + part, queue[0][0] - part
            for name in queue[0][1]:
                self.leaves[name] = start + (end - start) * taken / bits
                self.on_earth[name] = max(self.on_earth.get(name, 0), arrives)
            if not queue[0][0]:
                queue.popleft()

    def _measure(self, time, free):
        for zone, level in free.items():
            more = exact(self.zones[zone]["capacity_bit"]) - exact(level) - self.held(zone)
            if more > 0:
                self.queues[zone].appendleft([more, ()])
            else:
                self._take(zone, -more, time, time, time)
