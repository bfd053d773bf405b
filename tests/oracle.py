"""The rules of a valid plan, written plainly on the file's own data. Shares no code with the product."""

import itertools
import math
from bisect import bisect_left, bisect_right
from datetime import UTC, datetime
from fractions import Fraction

SOL = 88775.24414688


def selected(plan):
    return [e for e in plan["experiments"] if e.get("selected", True)]


def mode_of(plan, experiment):
    mode = next(mode for mode in plan["modes"] if mode["id"] == experiment["mode"])
    return mode | {key: experiment[key] for key in ("power_w", "data_rate_bps") if key in experiment}


def _condition(plan, probe, name):
    """Intervals, which may touch or overlap. Day is where the solar profile is above 0."""
    if name in ("day", "night"):
        points = probe.get("power", {}).get("solar", [])
        times = sorted({0, plan["horizon"], *(time for time, _ in points)})
        return [span for span in itertools.pairwise(times) if any(_solar(points, *span)) == (name == "day")]
    if name in ("contact", "visibility"):
        return [(each["start"], each["end"]) for each in probe.get(name.replace("ct", "cts"), [])]
    return probe.get("conditions", {}).get(name, [])


def local_hour(plan, probe, time):
    """Mean solar time, after Allison and McEwen (2000), for a plan between 2006 and 2008."""
    since = datetime.fromisoformat(plan["epoch"]) - datetime(2000, 1, 6, tzinfo=UTC)
    sols = (since.total_seconds() + 65.184 + time) / SOL - 0.0009626 + probe["site"]["longitude_deg"] / 360
    return 24 * (sols % 1)


def keeps_conditions(plan, experiment, start, end):
    probe = next(probe for probe in plan["probes"] if probe["id"] == experiment["probe"])
    for record in (experiment, mode_of(plan, experiment)):
        for name in record.get("during", []):
            spans = _condition(plan, probe, name)
            cuts = sorted({start, end, *(time for span in spans for time in span if start < time < end)})
            pieces = list(itertools.pairwise(cuts)) or [(start, end)]
            if not all(any(a <= first and last <= b for a, b in spans) for first, last in pieces):
                return False
        for name in record.get("outside", []):
            if any(max(a, start) < min(b, end) for a, b in _condition(plan, probe, name)):
                return False
        if "local_time_h" in record:
            opens, closes = record["local_time_h"]
            if "site" not in probe:
                return False
            late = (local_hour(plan, probe, start) - opens) % 24
            if closes - opens < 24 and late + 24 * (end - start) / SOL > (closes - opens) % 24:
                return False
    return True


def is_history(plan, experiment):
    return "outcome" in experiment and "now" in plan and experiment["end"] <= plan["now"]


def runs_of(plan, experiment, step):
    """Every (start, end) on the grid that the experiment's own window and duration allow."""
    shortest, longest = experiment.get("duration") or mode_of(plan, experiment)["duration"]
    opens, closes = max(experiment["window"][0], 0), min(experiment["window"][1], plan["horizon"])
    if is_history(plan, experiment):
        return [(experiment["start"], experiment["end"])]
    if "waived_window" in experiment:
        opens, closes = 0, plan["horizon"]
    if "start" in experiment:
        runs = [(experiment["start"], experiment["end"])]
    else:
        starts = range(max(opens, plan.get("now", 0)), closes + 1, step)
        runs = itertools.combinations_with_replacement(starts, 2)
    windows = ("waived_window" not in experiment and experiment.get("windows")) or [(opens, closes)]
    runs = [(s, e) for s, e in runs if any(a <= s and e <= b for a, b in windows)]
    runs = [(s, e) for s, e in runs if opens <= s and e <= closes and shortest <= e - s <= longest]
    return [run for run in runs if keeps_conditions(plan, experiment, *run)]


def _interpolate(times, values, time):
    time = min(max(time, times[0]), times[-1])
    for (t0, v0), (t1, v1) in itertools.pairwise(zip(times, values, strict=True)):
        if t0 <= time <= t1:
            return v0 + (v1 - v0) * (time - t0) / (t1 - t0)
    return values[0]


def _keeps(link, dates):
    (a, side_a), (b, side_b) = link["from"].rsplit(".", 1), link["to"].rsplit(".", 1)
    if a not in dates or b not in dates:
        return True
    departure, arrival = dates[a][side_a == "end"], dates[b][side_b == "end"]
    gap = arrival - departure
    if table := link.get("min_by_time"):
        by_departure = [_interpolate(table["to"], row, arrival) for row in table["min"]]
        if gap < _interpolate(table["from"], by_departure, departure) - 1e-7:
            return False
    return link.get("min", gap) <= gap <= link.get("max", gap)


def keeps_links(plan, dates):
    past = {e["id"] for e in plan["experiments"] if is_history(plan, e)}

    def is_past(link):
        branches = (link, *link.get("or", []))
        return all(each[side].rsplit(".", 1)[0] in past for each in branches for side in ("from", "to"))

    links = [link for link in plan.get("constraints", []) if "waived" not in link and not is_past(link)]
    return all(any(_keeps(branch, dates) for branch in (link, *link.get("or", []))) for link in links)


def in_every_mode(plan):
    """The plan once for each choice of modes that its floating experiments have."""
    choices = [
        [e | {"mode": name} for name in dict.fromkeys([e["mode"], *e.get("alternatives", [])])]
        if "start" not in e and e.get("selected", True)
        else [e]
        for e in plan["experiments"]
    ]
    return [plan | {"experiments": list(chosen)} for chosen in itertools.product(*choices)]


def keeps_sharing(plan, dates):
    runs = [(e, mode_of(plan, e), *dates[e["id"]]) for e in plan["experiments"] if e["id"] in dates]
    runs = [run for run in runs if not is_history(plan, run[0])]
    for instant in {start for _, _, start, _ in runs}:
        active = [(e, mode) for e, mode, start, end in runs if start <= instant < end]
        running = [(e["probe"], mode) for e, mode in active]
        for (one, a), (other, b) in itertools.combinations(active, 2):
            if one["id"] in other.get("waived_overlaps", {}) or other["id"] in one.get("waived_overlaps", {}):
                continue
            excluded = a["id"] in b.get("excludes", []) or b["id"] in a.get("excludes", [])
            if one["probe"] == other["probe"] and (a["instrument"] == b["instrument"] or excluded):
                return False
        for probe in plan["probes"]:
            watts = sum(mode.get("power_w", 0) for where, mode in running if where == probe["id"])
            if watts > probe.get("power", {}).get("bus_limit_w", watts) + 1e-9:
                return False
        for resource in plan.get("resources", []):
            if (
                sum(mode.get("uses", {}).get(resource["id"], 0) for _, mode in running)
                > resource["capacity"] + 1e-9
            ):
                return False
    return True


def schedules(plan, step):
    """The completions on the grid that keep rules 1 to 3."""
    found = [{}]
    for experiment in selected(plan):
        longer = (
            dates | {experiment["id"]: run} for dates in found for run in runs_of(plan, experiment, step)
        )
        found = [dates for dates in longer if keeps_links(plan, dates) and keeps_sharing(plan, dates)]
    return found


def _pieces(plan, probe, dates, key, samples, counts=lambda mode: True):
    """(start, end, load) between all the times at which anything changes."""
    runs = [
        (*dates[e["id"]], mode_of(plan, e).get(key, 0) * counts(mode_of(plan, e)))
        for e in plan["experiments"]
        if e["id"] in dates and e["probe"] == probe["id"]
    ]
    times = {0, plan["horizon"], *samples, *(t for run in runs for t in run[:2])}
    times |= {t for contact in probe.get("contacts", []) for t in (contact["start"], contact["end"])}
    times |= {plan.get("now", 0), *(each["time"] for each in probe.get("measurements", []))}
    power = probe.get("power", {})
    times |= {t for t, _ in (*power.get("solar", []), *_base_load(power))}
    times = sorted(t for t in times if 0 <= t <= plan["horizon"])
    loads = [0] * len(times)
    for start, end, rate in runs:
        for index in range(bisect_left(times, start), bisect_left(times, end)):
            loads[index] += rate
    return zip(times, times[1:], loads, strict=False)


def _measured(probe, key):
    return {each["time"]: each[key] for each in probe.get("measurements", []) if key in each}


def _rate(memory, contact):
    return 0 if contact.get("missed") else contact.get("downlink_bps", memory["downlink_bps"])


def _base_load(power):
    base = power.get("base_w", [])
    return base if isinstance(base, list) else [[0, base]]


def _shares(rate, wants, ranks):
    """Rank by rank, all the shares rise together, and each stops at what its zone can take."""
    shares = dict.fromkeys(wants, 0)
    for rank in sorted({ranks.get(name, 0) for name in wants}):
        waiting = sorted((name for name in wants if ranks.get(name, 0) == rank), key=wants.get)
        for place, name in enumerate(waiting):
            shares[name] = min(wants[name], rate / (len(waiting) - place))
            rate -= shares[name]
    return shares


def zone_levels(plan, probe, dates, samples=()):
    """{zone id: (time, free bits) rows}, worked out in exact fractions."""
    memory = probe["memory"]
    zones = {zone.get("id", ""): zone for zone in memory.get("zones") or [memory]}
    first = next(iter(zones))

    def loads(name):
        def counts(mode):
            return name == (mode["zone"] if mode.get("zone") in zones else first)

        return _pieces(plan, probe, dates, "data_rate_bps", samples, counts)

    measured = _measured(probe, "zones") or {
        t: {"": free} for t, free in _measured(probe, "free_bit").items()
    }
    held, rows = {}, {name: [] for name in zones}

    def set_levels(time, levels):
        for name, zone in zones.items():
            held[name] = Fraction(zone["capacity_bit"]) - Fraction(levels[name])
            rows[name].append((time, levels[name]))

    set_levels(0, measured.get(0, {name: zone["initial_free_bit"] for name, zone in zones.items()}))
    for pieces in zip(*map(loads, zones), strict=True):
        time, end = map(Fraction, pieces[0][:2])
        writes = {name: Fraction(piece[2]) for name, piece in zip(zones, pieces, strict=True)}
        contacts = [c for c in probe.get("contacts", []) if c["start"] <= time < c["end"]]
        rate = sum((Fraction(_rate(memory, c)) for c in contacts), Fraction())
        ranks = {name: min((c.get("ranks", {}).get(name, 0) for c in contacts), default=0) for name in zones}
        while time < end:
            shares = _shares(rate, {name: math.inf if held[name] else writes[name] for name in zones}, ranks)
            emptying = (held[n] / (shares[n] - writes[n]) for n in zones if shares[n] > writes[n])
            length = min([end - time, *emptying])
            time += length
            for name, zone in zones.items():
                held[name] += (writes[name] - shares[name]) * length
                rows[name].append((float(time), float(Fraction(zone["capacity_bit"]) - held[name])))
        if end in measured:
            set_levels(float(end), measured[end])
    return rows


def memory_levels(plan, probe, dates, samples=()):
    """(time, free bits), with two rows at a release. For zones, of all of them together."""
    memory = probe["memory"]
    if "zones" in memory or memory.get("release") == "continuous":
        rows = zip(*zone_levels(plan, probe, dates, samples).values(), strict=True)
        return [(own[0][0], sum(level for _, level in own)) for own in rows]
    at_zero = [c for c in probe.get("contacts", []) if c["end"] == 0]
    freed = sum(_rate(memory, c) * -c["start"] for c in at_zero)
    measured = _measured(probe, "free_bit")
    levels = [(0, measured.get(0, min(memory["capacity_bit"], memory["initial_free_bit"] + freed)))]
    for start, end, rate in _pieces(plan, probe, dates, "data_rate_bps", samples):
        levels.append((end, levels[-1][1] - rate * (end - start)))
        ending = [c for c in probe.get("contacts", []) if c["end"] == end]
        if end in measured:
            levels.append((end, measured[end]))
        elif ending:
            freed = sum(_rate(memory, c) * (end - c["start"]) for c in ending)
            levels.append((end, min(memory["capacity_bit"], levels[-1][1] + freed)))
    return levels


def _solar(points, start, end):
    for (t0, w0), (t1, w1) in itertools.pairwise(points):
        if t0 <= start and end <= t1:
            return [w0 + (w1 - w0) * (t - t0) / (t1 - t0) for t in (start, end)]
    return [0, 0] if not points else [points[0 if end <= points[0][0] else -1][1]] * 2


def energy_levels(plan, probe, dates, samples=()):
    """(time, Wh), with a row wherever the battery turns."""
    power = probe["power"]
    measured = _measured(probe, "charge_wh")
    levels = [(0, measured.get(0, power["initial_wh"]))]
    for start, end, watts in _pieces(plan, probe, dates, "power_w", samples):
        radio = any(c["start"] <= start < c["end"] for c in probe.get("contacts", []))
        sides = zip(_solar(power["solar"], start, end), _solar(_base_load(power), start, end), strict=True)
        x0, x1 = (solar - base - watts - radio * power["radio_w"] for solar, base in sides)
        shares = [(x - x0) / (x1 - x0) for x in (0, power["recharge_w"]) if min(x0, x1) < x < max(x0, x1)]
        for a, b in itertools.pairwise([0, *sorted(shares), 1]):
            x = x0 + (x1 - x0) * (a + b) / 2
            rate = x if x < 0 else min(x, power["recharge_w"]) / power["recharge_factor"]
            level = min(power["battery_wh"], levels[-1][1] + rate * (b - a) * (end - start) / 3600)
            levels.append((end if b == 1 else start + b * (end - start), level))
        if end in measured:
            levels.append((end, measured[end]))
    return levels


def levels(plan, dates, samples=()):
    """{(probe id, "memory" or "energy" or "memory:ZONE"): (capacity, rows)}."""
    found = {}
    for probe in plan["probes"]:
        if memory := probe.get("memory"):
            capacity = sum(zone["capacity_bit"] for zone in memory.get("zones") or [memory])
            found[probe["id"], "memory"] = capacity, memory_levels(plan, probe, dates, samples)
        if memory and "zones" in memory:
            rows = zone_levels(plan, probe, dates, samples)
            for zone in memory["zones"]:
                found[probe["id"], f"memory:{zone['id']}"] = zone["capacity_bit"], rows[zone["id"]]
        if "power" in probe:
            found[probe["id"], "energy"] = (
                probe["power"]["battery_wh"],
                energy_levels(plan, probe, dates, samples),
            )
    return found


def margins(plan, dates):
    """{(probe id, "memory" or "energy"): the lowest level from now on, less its floor}."""

    def lowest(rows, record, reserve, final):
        rows = rows[bisect_right([time for time, _ in rows], max(plan.get("now", 0), 0)) - 1 :]
        return min(
            min(level for _, level in rows) - record.get(reserve, 0), rows[-1][1] - record.get(final, 0)
        )

    found = {}
    for probe in plan["probes"]:
        if memory := probe.get("memory"):
            zones = memory.get("zones")
            rows = zone_levels(plan, probe, dates).values() if zones else [memory_levels(plan, probe, dates)]
            pairs = zip(rows, zones or [memory], strict=True)
            found[probe["id"], "memory"] = min(
                lowest(*pair, "reserve_bit", "final_free_bit") for pair in pairs
            )
        if power := probe.get("power"):
            found[probe["id"], "energy"] = lowest(
                energy_levels(plan, probe, dates), power, "reserve_wh", "final_wh"
            )
    return found


def keeps_levels(plan, dates):
    return all(margin >= -1e-9 for margin in margins(plan, dates).values())


def curves_in(report, probe, key):
    """The reported curves for a key of `levels`."""
    kind, _, zone = key.partition(":")
    return report["probes"][probe]["zones"][zone] if zone else report["probes"][probe][kind]


def has_valid_completion(plan, step):
    return any(keeps_levels(each, dates) for each in in_every_mode(plan) for dates in schedules(each, step))


class Curve:
    """A reported curve."""

    def __init__(self, points):
        self.times, self.values = zip(*points, strict=True)

    def at(self, time):
        """The values just before and just after `time`."""
        first, stop = bisect_left(self.times, time), bisect_right(self.times, time)
        if first < stop:
            return self.values[first], self.values[stop - 1]
        (t0, t1), (v0, v1) = self.times[first - 1 : first + 1], self.values[first - 1 : first + 1]
        value = v0 + (v1 - v0) * (time - t0) / (t1 - t0)
        return value, value


def outside_band(rows, curves, tolerance):
    """The rows of a true level that lie outside the reported curves."""
    high, low = Curve(curves["optimistic"]), Curve(curves["pessimistic"])
    wrong = []
    for index, (time, level) in enumerate(rows):
        side = int(index > 0 and rows[index - 1][0] == time)
        if not low.at(time)[side] - tolerance <= level <= high.at(time)[side] + tolerance:
            wrong.append((time, low.at(time)[side], level, high.at(time)[side]))
    return wrong


def inside_bounds(report, dates, plan=None):
    own = report["experiments"]
    if plan and any(e["mode"] not in own[e["id"]].get("modes", [e["mode"]]) for e in selected(plan)):
        return False
    if any(
        after < start < before
        for name, (start, _) in dates.items()
        for after, before in own[name].get("holes", [])
    ):
        return False
    return all(
        low <= value <= high
        for name, (start, end) in dates.items()
        for key, value in (("start", start), ("end", end), ("duration", end - start))
        for low, high in [report["experiments"][name][key]]
    )
