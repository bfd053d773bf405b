"""Puts the report together, numbers its pages, and writes them as PDF."""

from itertools import accumulate

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QObject
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter

from netlander.formats.outgoing.stamp import Stamp
from netlander.gui.exchange.report.charts import Charts
from netlander.gui.exchange.report.flow import Flow
from netlander.gui.exchange.report.pages import HEIGHT, NOTE, WIDTH, Page, Text
from netlander.gui.exchange.report.summary import write_summary
from netlander.gui.exchange.report.tables import Tables
from netlander.gui.painting.theme import LIGHT
from netlander.workbench.analysis import Analysis


def pdf(analysis: Analysis) -> bytes:
    """On A4 paper, in the light theme, over the whole horizon, and in the time system of the analysis."""
    owner, file = QObject(), QBuffer()
    pages = lay_out(analysis, owner)
    file.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(file)
    writer.setTitle(str(Stamp.of(analysis)))
    writer.setCreator("Netlander")
    a4, millimetres = QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Unit.Millimeter
    writer.setPageLayout(
        QPageLayout(a4, QPageLayout.Orientation.Landscape, QMarginsF(10, 10, 10, 10), millimetres)
    )
    writer.setResolution(96)
    with QPainter(writer) as painter:
        scale = writer.width() / WIDTH
        painter.scale(scale, scale)
        for number, page in enumerate(pages):
            if number:
                writer.newPage()
            page.paint(painter)
    return bytes(file.data().data())


def lay_out(analysis: Analysis, owner: QObject) -> list[Page]:
    """The pages can be painted for as long as `owner` lives."""
    charts, tables = Charts(analysis, owner), Tables(analysis)
    parts = [Flow() for _ in analysis.plan.probes]
    for index, flow in enumerate(parts):
        charts.write(flow, index)
        tables.write(flow, index)
    # The summary says where each probe begins, which depends on its own length.
    length = 1
    while True:
        summary, starts = Flow(), list(accumulate((len(flow.pages) for flow in parts), initial=length + 1))
        write_summary(summary, analysis, starts[:-1], [*charts.omissions(), *tables.omissions()])
        if len(summary.pages) <= length:
            break
        length = len(summary.pages)
    summary.pages += [Page() for _ in range(length - len(summary.pages))]
    pages = [page for flow in (summary, *parts) for page in flow.pages]
    _add_footers(pages, Stamp.of(analysis))
    return pages


def _add_footers(pages: list[Page], stamp: Stamp) -> None:
    """A long name gives way to the hash and the verdict. The first page has all of it."""
    name, *rest = NOTE.wrap(stamp.plan, WIDTH / 2)
    words, top = str(stamp._replace(plan=f"{name}…" if rest else name)), HEIGHT + 10
    for number, page in enumerate(pages, 1):
        count = f"Page {number} of {len(pages)}"
        page.fills.append(((0, top - 3, WIDTH, 0.7), LIGHT.grid))
        page.texts += Text(0, top, words, NOTE), Text(WIDTH - NOTE.width(count), top, count, NOTE)
