"""Any view as SVG or PNG, drawn by the code that draws it on screen."""

import html
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QPoint, QRect, QRectF, QSize
from PySide6.QtGui import QFont, QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QWidget

from netlander.formats.outgoing.stamp import Stamp
from netlander.gui.gantt.frame import RULER
from netlander.gui.gantt.legend import Legend
from netlander.gui.gantt.view import GanttView
from netlander.gui.host import Host
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme
from netlander.gui.panels.catalogue import PANELS
from netlander.gui.session import Session
from netlander.model.units import printable
from netlander.model.waivers import waiver_lines

_FOOTER, _SHARPNESS, _TALLEST_PNG = 22, 2, 30_000
_MOST_WAIVERS = 20
# The title of each panel that can be exported, by its name as a view.
PANEL_VIEWS = {panel.picture: panel.title for panel in PANELS if panel.picture}


class Part(NamedTuple):
    """One view in a picture: its size, and the function that paints it."""

    width: int
    height: int
    font: QFont
    paint: Callable[[QPainter], None]


def of_widget(widget: QWidget) -> Part:
    own = getattr(widget, "paint", None)
    paint = own or (lambda painter: widget.render(painter, QPoint()))
    return Part(widget.width(), widget.height(), widget.font(), paint)


def of_chart(chart: GanttView, top: int, height: int) -> Part:
    """The lanes from `top` down, under the ruler."""
    return Part(
        chart.axis.right,
        height + RULER,
        chart.font(),
        # Shapes of no height would be empty paths, of which PDF readers complain.
        lambda painter: chart.paint_part(painter, top, max(height, 1) + RULER),
    )


def of_legend(session: Session, width: int) -> Part:
    """With every key, in smaller print if need be: a picture has no tooltip for the rest."""
    legend = Legend(session)
    legend.resize(10 * width, legend.heightForWidth(width))
    scale = min(width / max((right + 8 for _, _, right in legend.entries()), default=width), 1)

    def paint(painter: QPainter) -> None:
        painter.scale(scale, scale)
        legend.paint(painter)

    return Part(width, legend.height(), legend.font(), paint)


def paint_parts(painter: QPainter, parts: list[Part]) -> int:
    """Paint them one under the other, and give their total height."""
    top = 0
    for part in parts:
        painter.save()
        painter.translate(0, top)
        font = QFont(part.font)
        # Points would grow with the resolution of the device, and the drawing would not.
        font.setPixelSize(
            round(part.font.pointSizeF() * QApplication.primaryScreen().logicalDotsPerInch() / 72)
        )
        painter.setFont(font)
        part.paint(painter)
        painter.restore()
        top += part.height
    return top


def _parts(host: Host, view: str) -> list[Part]:
    timeline = host.timeline
    chart = of_chart(timeline.gantt, 0, timeline.gantt.rows.height)
    if view in ("chart", "timeline"):
        under = timeline.relay, *([timeline.curves] if view == "timeline" else [])
        legend = of_legend(host.session, chart.width)
        return [chart, *(of_widget(widget) for widget in under if not widget.isHidden()), legend]
    if view in ("curves", "window"):
        return (
            [of_chart(timeline.gantt, 0, 0), of_widget(timeline.curves)]
            if view == "curves"
            else [of_widget(host.window)]
        )
    dock = host.dock(PANEL_VIEWS[view])
    dock.show()
    dock.raise_()
    for _ in range(2):
        QApplication.processEvents()
    return [of_widget(dock.widget() or host.window)]


def picture(host: Host, view: str, kind: str) -> bytes:
    """Views draw a previewed repair or proposal, so the stamp is of that."""
    session = host.session
    return picture_of(_parts(host, view), session.theme, Stamp.of(session.displayed_analysis), kind)


def picture_of(parts: list[Part], theme: Theme, stamp: Stamp, kind: str) -> bytes:
    size, file = (
        QSize(
            max(part.width for part in parts),
            sum(part.height for part in parts) + _FOOTER * len(_footer(stamp)),
        ),
        QBuffer(),
    )
    if kind == "svg":
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        svg.setOutputDevice(file)
        svg.setResolution(round(QApplication.primaryScreen().logicalDotsPerInch()))
        svg.setSize(size)
        svg.setViewBox(QRect(QPoint(), size))
        svg.setTitle("Netlander")
        if stamp.waivers:
            svg.setDescription("\n".join(stamp.waiver_lines()))
        _paint(svg, 1, size, parts, theme, stamp)
        title = f"<title>{html.escape(str(stamp))}</title>".encode()
        return bytes(file.data().data()).replace(b"<title>Netlander</title>", title, 1)
    scale = min(_SHARPNESS, _TALLEST_PNG / size.height())
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    _paint(image, scale, size, parts, theme, stamp)
    image.setText("Title", str(stamp))
    if stamp.waivers:
        image.setText("Description", "\n".join(stamp.waiver_lines()))
    image.save(file, "PNG")  # type: ignore[call-overload]
    return bytes(file.data().data())


def _footer(stamp: Stamp) -> list[str]:
    """The file's description has every waiver in full."""
    return [str(stamp), *map(printable, waiver_lines(stamp.waivers, _MOST_WAIVERS))]


def _paint(
    device: QPaintDevice, scale: float, size: QSize, parts: list[Part], theme: Theme, stamp: Stamp
) -> None:
    lines = _footer(stamp)

    def footer(painter: QPainter) -> None:
        # Some SVG readers do not clip, and would show the last row of a list under these words.
        painter.fillRect(QRect(0, 0, size.width(), _FOOTER * len(lines)), theme.canvas)
        for row, line in enumerate(lines):
            drawing.text(painter, QRectF(8, row * _FOOTER, size.width() - 16, _FOOTER), line, theme.muted)

    with QPainter(device) as painter:
        painter.scale(scale, scale)
        painter.fillRect(QRect(QPoint(), size), theme.canvas)
        paint_parts(painter, [*parts, Part(size.width(), _FOOTER * len(lines), parts[0].font, footer)])
