"""The placed experiments as a plan for NASA's PlanDev or Open MCT, with notes on what is left out."""

import json

from netlander.formats.incoming.foreign.activities import Record
from netlander.formats.incoming.foreign.anchors import anchors
from netlander.formats.outgoing.open_mct_plan import OpenMctPlan
from netlander.formats.outgoing.plandev_plan import PlanDevPlan
from netlander.formats.outgoing.stamp import Stamp
from netlander.model.origins import Tool
from netlander.model.plan import Plan
from netlander.model.wording import counted, listed
from netlander.workbench.analysis import Analysis

_TITLES = {"plandev": "PlanDev", "openmct": "Open MCT"}


def plandev(analysis: Analysis) -> tuple[bytes, list[str]]:
    plan, written = analysis.plan, PlanDevPlan(analysis.plan, Stamp.of(analysis).fields())
    data = _encode(written.document())
    return data, _left_out(plan, "plandev", len(plan.constraints) - len(anchors(plan))) + written.notes()


def open_mct(analysis: Analysis) -> tuple[bytes, list[str]]:
    written = OpenMctPlan(analysis.plan, Stamp.of(analysis).fields())
    return _encode(written.document()), _left_out(analysis.plan, "openmct")


def _encode(document: Record) -> bytes:
    return (json.dumps(document, indent=1, ensure_ascii=False) + "\n").encode()


def _left_out(plan: Plan, tool: Tool, loose_links: int = 0) -> list[str]:
    """Besides what `omissions` tells of every format."""
    placed = [e for e in plan.experiments if e.placement]
    narrowed = sum(bool(e.windows) or e.window[0] > 0 or e.window[1] < plan.horizon for e in placed)
    counts = (
        (loose_links, "{} other than anchors", "link"),
        (narrowed, "the window of {}", "request"),
        (sum(bool(e.alternatives) for e in placed), "the other modes of {}", "request"),
    )
    parts = [words.format(counted(count, noun)) for count, words, noun in counts if count]
    others = {e.origin.tool for e in placed if e.origin} - {tool}
    parts += (f"what was kept from {_TITLES[other]}" for other in others)
    return [f"Left out, having no place in {_TITLES[tool]}: {listed(parts)}."] if parts else []
