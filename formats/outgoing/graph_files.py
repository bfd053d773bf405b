"""The distance graph for other tools. An arc from u to v of weight w means v - u <= w, in seconds."""

import io
from collections import defaultdict
from collections.abc import Iterator

import networkx as nx

from netlander.formats.outgoing.stamp import Stamp
from netlander.model.task_bounds import ECT, EST, end_of, side_of, start_of, task_at
from netlander.model.units import printable, seconds
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.distance_graph import Condensation

ORIGIN = "epoch"


def _point(analysis: Analysis, point: int) -> str:
    name = printable(analysis.problem.name(task_at(point)).replace("\\", "\\\\"))
    return f"{name}.{'end' if side_of(point) else 'start'}"


def _limits(analysis: Analysis) -> Iterator[tuple[str, str, int | None, int | None, str, str]]:
    """Two points, the least and most between them, and what asks for that."""
    problem = analysis.problem
    for task, experiment in enumerate(analysis.plan.experiments):
        if experiment.selected:
            start, end = _point(analysis, start_of(task)), _point(analysis, end_of(task))
            opens, closes = problem.window(task)
            yield ORIGIN, start, opens, None, "window", experiment.id
            yield ORIGIN, end, None, closes, "window", experiment.id
            yield start, end, *problem.durations(task), "duration", experiment.id
            for point, time in zip((start, end), experiment.placement or (), strict=False):
                yield ORIGIN, point, time, time, "placement", experiment.id
    for link in analysis.plan.links_in_force:
        ends = problem.point(link.source), problem.point(link.target)
        if not link.otherwise and all(problem.is_selected[task_at(point)] for point in ends):
            yield _point(analysis, ends[0]), _point(analysis, ends[1]), link.min, link.max, "link", link.id
    for arc in analysis.deduced_orders():
        yield _point(analysis, arc.source), _point(analysis, arc.target), 0, None, "deduced order", ""


def _graph(analysis: Analysis, stamp: Stamp) -> nx.MultiDiGraph:
    graph = nx.MultiDiGraph(**{key: printable(value) for key, value in stamp.fields().items()})
    if stamp.breaches:
        graph.graph["relay_warning"] = "\n".join(stamp.warnings())
    if stamp.waivers:
        graph.graph["waivers"] = "\n".join(stamp.waiver_lines())
    graph.add_node(ORIGIN, earliest_s=0.0, latest_s=0.0, component=-1)
    for task, component in enumerate(Condensation(analysis).component.tolist()):
        if component < 0:
            continue
        for side, column in enumerate((EST, ECT)):
            first, last = (
                float(seconds(time)) for time in analysis.task_bounds[task, column : column + 2].tolist()
            )
            graph.add_node(
                _point(analysis, start_of(task) + side), earliest_s=first, latest_s=last, component=component
            )
    for number, (source, target, least, most, kind, name) in enumerate(_limits(analysis)):
        for side, (tail, head, limit) in enumerate(((source, target, most), (target, source, least))):
            if limit is not None:
                weight = float(seconds(-limit if side else limit))
                graph.add_edge(
                    tail, head, f"a{2 * number + side}", weight=weight, kind=kind, name=printable(name)
                )
    return graph


def graphml(analysis: Analysis) -> bytes:
    file = io.BytesIO()
    nx.write_graphml_xml(_graph(analysis, Stamp.of(analysis)), file)
    return file.getvalue()


def _quoted(text: str) -> str:
    """Graphviz reads backslashes and entities even inside quotes."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def dot(analysis: Analysis) -> bytes:
    stamp = Stamp.of(analysis)
    graph, clusters = _graph(analysis, stamp), defaultdict(list)
    lines = [
        *(f"// Relay warning: {warning}" for warning in stamp.warnings()),
        *(f"// {line}" for line in stamp.waiver_lines()),
        "digraph distances {",
        f"  label={_quoted(str(stamp))};",
        "  rankdir=LR; newrank=true;",
    ]
    lines.append(f"  node [shape=box];\n  {_quoted(ORIGIN)} [shape=circle];")
    for node, component in graph.nodes(data="component"):
        clusters[component].append(node)
    for component in sorted(clusters.keys() - {-1}):
        members = " ".join(f"{_quoted(node)};" for node in clusters[component])
        lines.append(f'  subgraph cluster_{component} {{ label="component {component + 1}"; {members} }}')
    for tail, head, arc in graph.edges(data=True):
        style = ", color=gray" if ORIGIN in (tail, head) else ""
        tip = _quoted(f"{arc['kind']} {arc['name']}".strip())
        lines.append(
            f'  {_quoted(tail)} -> {_quoted(head)} [label="{arc["weight"]:.15g} s", tooltip={tip}{style}];'
        )
    return "\n".join([*lines, "}", ""]).encode()
