"""The placed experiments as a plan for NASA's PlanDev or Open MCT."""

import json
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from netlander.formats.incoming.foreign.open_mct import UNIX_EPOCH
from netlander.formats.outgoing.stamp import Stamp
from netlander.model.plan import Experiment
from netlander.model.units import HOUR, MINUTE, SECOND, format_utc
from netlander.workbench.analysis import Analysis


def _placed(analysis: Analysis) -> Iterator[tuple[Experiment, int, int, dict[str, str]]]:
    stamp = Stamp.of(analysis).fields()
    for e, mode in zip(analysis.plan.experiments, analysis.problem.modes, strict=True):
        if e.placement:
            yield e, *e.placement, {"probe": e.probe, "mode": e.mode, "instrument": mode.instrument, **stamp}


def _encode(document: dict[str, Any]) -> bytes:
    return (json.dumps(document, indent=1, ensure_ascii=False) + "\n").encode()


def _offset(time: int) -> str:
    hours, rest = divmod(abs(time), HOUR)
    sign = "-" if time < 0 else ""
    return f"{sign}{hours:02}:{rest // MINUTE:02}:{rest % MINUTE // SECOND:02}.{rest % SECOND:03}"


def plandev(analysis: Analysis) -> bytes:
    """Version 2. It rejects unknown keys, so what is ours goes into each activity's metadata."""
    activities = [
        {
            "id": number,
            "name": experiment.id,
            "type": experiment.mode,
            "start_offset": _offset(start),
            "anchor_id": None,
            "anchored_to_start": True,
            "arguments": {"duration": (end - start) * 1000},
            "metadata": {"netlander": ours},
        }
        for number, (experiment, start, end, ours) in enumerate(_placed(analysis), 1)
    ]
    return _encode(
        {
            "version": "2",
            "name": analysis.plan.name,
            "start_time": format_utc(analysis.plan.epoch).replace("Z", "+00:00"),
            "duration": _offset(analysis.plan.horizon),
            "simulation_arguments": {},
            "activities": activities,
        }
    )


def open_mct(analysis: Analysis) -> bytes:
    zero, lanes = (analysis.plan.epoch - UNIX_EPOCH) // timedelta(milliseconds=1), dict[str, list[Any]]()
    for experiment, start, end, ours in sorted(_placed(analysis), key=lambda each: (each[0].probe, each[1])):
        lane = f"{experiment.probe} / {ours['instrument']}"
        activity = {"name": experiment.id, "start": zero + start, "end": zero + end, "type": lane}
        lanes.setdefault(lane, []).append(
            activity | {"color": "#2461c4", "textColor": "#ffffff", "netlander": ours}
        )
    return _encode(lanes or {"Groups": []})
