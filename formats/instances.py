"""Scheduling benchmarks as plans: job shop, flexible job shop, PSPLIB and RCPSP/max.

One unit of time is a second. The horizon is long enough for any schedule; shorten it to ask for a makespan.
"""

import re
from collections.abc import Iterator
from typing import Any

from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.plan_file import FORMAT, from_document

Record = dict[str, Any]
_MOST_ITEMS = 10**6


class _Line:
    """The whole numbers of one line, taken in turn."""

    def __init__(self, number: int, text: str) -> None:
        self.number, self.words = number, re.sub(r"[\[\]]", " ", text).split()[::-1]

    def take(self, what: str, least: int = 0, most: int = _MOST_ITEMS * 1000) -> int:
        if not self.words:
            raise PlanError(f"line {self.number}: {what} is missing")
        word = self.words.pop()
        if not re.fullmatch(r"-?[0-9]{1,12}", word) or not least <= int(word) <= most:
            wanted = f"a whole number from {least} to {most}"
            raise PlanError(f'line {self.number}: {what} should be {wanted}, not "{word[:20]}"')
        return int(word)

    def finish(self) -> None:
        if self.words:
            raise PlanError(f'line {self.number}: "{self.words[-1][:20]}" is one value too many')


def _lines(text: str) -> Iterator[_Line]:
    numbered = enumerate(text.split("\n"), 1)
    return (
        _Line(number, line) for number, line in numbered if line.strip() and not line.lstrip().startswith("#")
    )


def _next(lines: Iterator[_Line], what: str) -> _Line:
    if (line := next(lines, None)) is None:
        raise PlanError(f"the file ends before {what}")
    return line


def _finish(lines: Iterator[_Line]) -> None:
    if extra := next(lines, None):
        raise PlanError(f"line {extra.number}: there are more lines than the first one announces")


def recognises(text: str) -> bool:
    return "PRECEDENCE RELATIONS" in text.upper() or bool(
        re.match(r"(\s*#[^\n]*\n)*\s*\d+[ \t]+\d+[\d \t.]*\n", text)
    )


def read(text: str, name: str) -> Plan:
    if "PRECEDENCE RELATIONS" in text.upper():
        return _psplib(text, name)
    lines = _lines(text)
    header = _next(lines, "its first line")
    return _rcpsp_max(header, lines, name) if len(header.words) == 4 else _job_shop(header, lines, name)


def _plan(
    name: str,
    horizon: int,
    modes: list[Record],
    experiments: list[Record],
    links: list[Record],
    capacities: list[int],
) -> Plan:
    horizon = max(horizon, 1)
    return from_document(
        {
            "format": FORMAT,
            "version": 1,
            "name": name,
            "epoch": "2000-01-01T00:00:00Z",
            "horizon": horizon,
            "modes": modes,
            "probes": [{"id": "site"}],
            "experiments": [
                {"probe": "site", "window": [0, horizon], **experiment} for experiment in experiments
            ],
            "constraints": [{"id": f"c{number}", **link} for number, link in enumerate(links, 1)],
            "resources": [
                {"id": f"R{number}", "capacity": size} for number, size in enumerate(capacities, 1)
            ],
        }
    )


def _job_shop(header: _Line, lines: Iterator[_Line], name: str) -> Plan:
    is_flexible = len(header.words) == 3
    jobs, machines = (
        header.take("the number of jobs", 1, _MOST_ITEMS),
        header.take("the number of machines", 1, _MOST_ITEMS),
    )
    modes, experiments, links, horizon = [], [], [], 0
    first_machine = 1 if is_flexible else 0
    for job in range(1, jobs + 1):
        line = _next(lines, f"job {job}")
        for step in range(1, 1 + (line.take("the number of operations", 1) if is_flexible else machines)):
            own = {}
            for _ in range(line.take("the number of options", 1) if is_flexible else 1):
                machine, length = (
                    line.take("a machine", first_machine, first_machine + machines - 1),
                    line.take("a duration"),
                )
                own[f"M{machine} for {length} s"] = machine, length
            modes += [(machine, length, mode) for mode, (machine, length) in own.items()]
            first, *others = own
            experiments.append({"id": f"J{job}-{step}", "mode": first, "alternatives": others})
            if step > 1:
                links.append({"from": f"J{job}-{step - 1}.end", "to": f"J{job}-{step}.start", "min": 0})
            horizon += max(length for _, length in own.values())
        line.finish()
    _finish(lines)
    records = [
        {"id": mode, "instrument": f"M{machine}", "duration": [length, length]}
        for machine, length, mode in sorted(set(modes))
    ]
    return _plan(name, horizon, records, experiments, links, [])


def _activity(line: _Line, number: int, resources: int) -> Record:
    name = f"A{line.take('the activity', number, number)}"
    line.take("the mode", 1, 1)
    length = line.take("the duration")
    uses = {f"R{index}": amount for index in range(1, resources + 1) if (amount := line.take("a demand"))}
    line.finish()
    return {"id": name, "instrument": name, "duration": [length, length], "uses": uses}


def _successors(line: _Line, number: int, first: int, last: int) -> list[int]:
    line.take("the activity", number, number)
    line.take("the number of modes", 1, 1)
    return [line.take("a successor", first, last) for _ in range(line.take("the number of successors"))]


def _psplib(text: str, name: str) -> Plan:
    def section(title: str) -> Iterator[_Line]:
        found = re.search(rf"(?i){title}[^\n]*\n", text)
        if not found:
            raise PlanError(f'the section "{title}" is missing')
        body = "\n" * text.count("\n", 0, found.end()) + text[found.end() :].partition("***")[0]
        return (line for line in _lines(body) if line.words and line.words[-1].isdigit())

    sizes = _next(section("RESOURCEAVAILABILITIES"), "the capacities")
    capacities = [sizes.take("a capacity") for _ in range(len(sizes.words))]
    if re.search(r"(?i)(nonrenewable|doubly constrained)\s*:\s*[1-9]", text):
        raise PlanError("only renewable resources can be read")
    modes = [
        _activity(line, number, len(capacities))
        for number, line in enumerate(section("REQUESTS/DURATIONS"), 1)
    ]
    links, lines = [], section("PRECEDENCE RELATIONS")
    for number in range(1, len(modes) + 1):
        line = _next(lines, f"the successors of activity {number}")
        links += [
            {"from": f"A{number}.end", "to": f"A{o}.start", "min": 0}
            for o in _successors(line, number, 1, len(modes))
        ]
        line.finish()
    _finish(lines)
    experiments = [{"id": mode["id"], "mode": mode["id"]} for mode in modes]
    return _plan(name, sum(mode["duration"][0] for mode in modes), modes, experiments, links, capacities)


def _rcpsp_max(header: _Line, lines: Iterator[_Line], name: str) -> Plan:
    count, resources = (
        header.take("the number of activities", 0, _MOST_ITEMS) + 2,
        header.take("the number of resources"),
    )
    links, reach = [], []
    for number in range(count):
        line = _next(lines, f"the successors of activity {number}")
        lags = [
            (other, line.take("a time lag", -_MOST_ITEMS * 1000))
            for other in _successors(line, number, 0, count - 1)
        ]
        line.finish()
        links += [{"from": f"A{number}.start", "to": f"A{other}.start", "min": lag} for other, lag in lags]
        reach.append(max((lag for _, lag in lags), default=0))
    modes = [_activity(_next(lines, f"activity {number}"), number, resources) for number in range(count)]
    sizes = _next(lines, "the capacities")
    capacities = [sizes.take("a capacity") for _ in range(resources)]
    sizes.finish()
    _finish(lines)
    experiments: list[Record] = [{"id": mode["id"], "mode": mode["id"]} for mode in modes]
    experiments[0]["window"] = [0, modes[0]["duration"][0]]
    horizon = sum(max(mode["duration"][0], lag) for mode, lag in zip(modes, reach, strict=True))
    return _plan(name, horizon, modes, experiments, links, capacities)
