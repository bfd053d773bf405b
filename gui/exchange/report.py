"""The printable report: a summary with the findings, then each probe's chart and curves."""

import html
import itertools
from collections import Counter
from collections.abc import Iterator

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QObject, QRectF, QSizeF
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from netlander.formats.outgoing.stamp import Stamp
from netlander.gui.curves.view import CurvesView
from netlander.gui.exchange.pictures import Part, of_chart, of_widget, paint_parts
from netlander.gui.gantt.frame import RULER
from netlander.gui.gantt.legend import Legend
from netlander.gui.gantt.view import GanttView
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import LIGHT
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import TimeAxis
from netlander.model.times.clock import TimeSystem
from netlander.model.units import format_duration, format_utc, printable
from netlander.resources.reservoirs.registry import KINDS
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import relay
from netlander.workbench.findings.listing import Findings
from netlander.workbench.queries.margins import margins_of
from netlander.workbench.runtime.worker import DeepAnalysis
from netlander.workbench.verdicts import MEANING

_WIDTH, _HEIGHT, _FOOTER, _CURVES, _MOST_LISTED = 1200, 790, 24, 250, 200
_HEADINGS = {"conflict": "Conflicts", "risk": "Risks", "adjustment": "Adjustments", "advice": "Advice"}


def pdf(analysis: Analysis, findings: Findings, system: TimeSystem) -> bytes:
    """On A4 paper, in the light theme, over the whole horizon."""
    owner, file, stamp = QObject(), QBuffer(), Stamp.of(analysis)
    session = Session(analysis.plan, None, LIGHT, owner, has_background=False)
    with session.batch():
        session.options.set_time_system(system)
        session.results.expect(session.plan, analysis.clock)
        session.results.take(DeepAnalysis(analysis))
    file.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(file)
    writer.setTitle(str(stamp))
    writer.setCreator("Netlander")
    a4, millimetres = QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Unit.Millimeter
    writer.setPageLayout(
        QPageLayout(a4, QPageLayout.Orientation.Landscape, QMarginsF(10, 10, 10, 10), millimetres)
    )
    writer.setResolution(96)
    pages = itertools.chain(_text_pages(_summary(analysis, findings)), _probe_pages(session))
    with QPainter(writer) as painter:
        scale = writer.width() / _WIDTH
        painter.scale(scale, scale)
        for number, parts in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            paint_parts(painter, parts)
            footer = QRectF(0, _HEIGHT, _WIDTH, _FOOTER)
            drawing.text(painter, footer.adjusted(0, 0, -90, 0), str(stamp), LIGHT.muted)
            drawing.text(painter, footer, f"Page {number}", LIGHT.muted, drawing.RIGHT)
    return bytes(file.data().data())


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _summary(analysis: Analysis, findings: Findings) -> str:
    plan, states = analysis.plan, Counter(experiment.state for experiment in analysis.plan.experiments)
    breaches = relay.breaches(plan)
    parts = [
        f"<h1>{_escaped(plan.name)}</h1>",
        f"<p><b>Verdict: {analysis.verdict}.</b> {MEANING[analysis.verdict]}</p>",
        f"<p><b>Warning: {relay.tally(breaches)}.</b> See the risks below.</p>" if breaches else "",
        f"<p>From {format_utc(plan.epoch)}, for {format_duration(plan.horizon)}. "
        f"Experiments: {states['placed']:,} "
        f"placed, {states['floating']:,} floating, {states['candidate']:,} not selected.</p>",
        "<table cellpadding=4><tr>",
        *(
            f"<th align=left>{title}</th>"
            for title in ("Probe", "Verdict", *(f"Lowest {kind.title.lower()}" for kind in KINDS))
        ),
        "</tr>",
    ]
    for index, probe in enumerate(plan.probes):
        cells = [_escaped(probe.id), analysis.probe_verdict(index)]
        envelopes = margins_of(analysis, probe.id)
        for kind in KINDS:
            own = (each for each in envelopes if each.supply.id.kind == kind.key)
            lows = (each.supply.id.named(str(each)) for each in own)
            cells.append(_escaped("; ".join(lows)) or "no limit")
        parts.append(f"<tr>{''.join(f'<td>{cell}&nbsp;&nbsp;</td>' for cell in cells)}</tr>")
    parts.append("</table>" if any(findings.counts.values()) else "</table><p>There are no findings.</p>")
    for severity, count in findings.counts.items():
        # Broken relay rules lead the risks, and are all listed.
        most = {"conflict": count, "risk": len(breaches) + _MOST_LISTED}.get(severity, _MOST_LISTED)
        shown = range(min(count, most))
        items = "".join(f"<li>{_escaped(findings.message(severity, index))}</li>" for index in shown)
        more = f"<li>and {count - len(shown):,} more</li>" if count > len(shown) else ""
        if count:
            parts.append(f"<h2>{_HEADINGS[severity]} ({count:,})</h2><ul>{items}{more}</ul>")
    return "".join(parts)


def _text_pages(body: str) -> Iterator[list[Part]]:
    document = QTextDocument()
    font = document.defaultFont()
    font.setPointSizeF(10.5)
    document.setDefaultFont(font)
    document.setHtml(body)
    document.setPageSize(QSizeF(_WIDTH, _HEIGHT))
    for top in range(0, document.pageCount() * _HEIGHT, _HEIGHT):

        def paint(painter: QPainter, top: int = top) -> None:
            context, palette = QAbstractTextDocumentLayout.PaintContext(), QPalette()
            palette.setColor(QPalette.ColorRole.Text, QColor(LIGHT.text))
            context.palette, context.clip = palette, QRectF(0, top, _WIDTH, _HEIGHT)
            painter.translate(0, -top)
            painter.setClipRect(context.clip)
            document.documentLayout().draw(painter, context)

        yield [Part(_WIDTH, _HEIGHT, font, paint)]


def _probe_pages(session: Session) -> Iterator[list[Part]]:
    axis = TimeAxis()
    chart, curves, legend = GanttView(session, axis), CurvesView(session, axis), Legend(session)
    axis.right = _WIDTH
    curves.resize(_WIDTH, _CURVES)
    legend.resize(_WIDTH, legend.heightForWidth(_WIDTH))
    room = _HEIGHT - RULER - legend.height()
    for index in range(len(session.plan.probes)):
        session.selection.focus_probe(index)
        lanes = [lane for lane in chart.rows.lanes if lane.probe == index]
        top, bottom = lanes[0].top, lanes[-1].top + lanes[-1].height
        has_curves = bool(curves.panes())
        room_for_lanes = room - _CURVES if has_curves else room
        while bottom - top > room_for_lanes:
            cut = max(
                (lane.top for lane in lanes if top < lane.top <= top + room), default=min(top + room, bottom)
            )
            yield [of_chart(chart, top, cut - top), of_widget(legend)]
            top = cut
        curves.resize(_WIDTH, min(room - (bottom - top), 2 * _CURVES))
        yield [
            of_chart(chart, top, bottom - top),
            *([of_widget(curves)] if has_curves else []),
            of_widget(legend),
        ]
