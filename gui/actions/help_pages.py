"""The pages of the Help menu."""

import html
import re
from importlib import metadata, resources

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QDialog, QMessageBox, QTextBrowser, QVBoxLayout, QWidget

from netlander.gui.actions.key_names import keys_of, native
from netlander.gui.gantt import keys
from netlander.gui.host import Host
from netlander.gui.widgets.basic import ask

_PICTURE_WIDTH = 900
_MOUSE = (
    ("Drag a bar", "Place or move the experiment"),
    ("Drag an end of a placed bar", "Change its duration"),
    ("Ctrl+click, Ctrl+drag", "Add to the selection"),
    ("D, then drag along a lane", "Draw a request"),
    ("L, then drag from bar to bar", "Draw a link"),
    ("Double-click a bar", "Zoom to it"),
    ("Drag the background", "Scroll"),
    ("Ctrl+wheel, Shift+wheel", "Zoom, or scroll, in time"),
    ("Pinch on a trackpad", "Zoom the chart, the curves or the graph"),
    (
        "Drag a contact in an orbiter's or a station's lane",
        "Move and lock it. Arrow keys move it too; K unlocks, Del removes",
    ),
    ("Double-click a contact, or Enter on it", "Rank the memory zones, if its probe has any"),
    ("Click a lane's name", "Collapse or expand it"),
    ("Drag the overview; double-click a mark there", "Scroll in time; go to that conflict or risk"),
)
_PLOTS = (
    ("Wheel on the ticks, Ctrl+wheel", "Zoom the values"),
    ("Drag the ticks; Up, Down", "Pan the values"),
    ("Double-click", "Show all values"),
    ("Left, Right", "Move the crosshair"),
    ("Right-click", "Export the plot, or cut an interval"),
)
_GRAPH = (
    ("Click a card, Enter", "Open the component, and select its requests"),
    ("Esc", "Back to the overview"),
    ("Drag, arrows", "Pan"),
    ("Wheel, +, -", "Zoom, and gain or lose detail"),
    ("0, Home", "Fit"),
)


def _page(parent: QWidget, title: str, width: int = 720) -> QTextBrowser:
    dialog, browser = QDialog(parent), QTextBrowser(openLinks=False)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(title)
    QVBoxLayout(dialog).addWidget(browser)
    dialog.resize(width, min(700, parent.height()))
    dialog.show()
    return browser


def show_shortcuts(host: Host) -> None:
    commands = [
        (", ".join(keys_of(action)), action.text().replace("&", "").rstrip("…"))
        for action in host.actions()
        if action.shortcuts()
    ]
    parts = []
    for heading, rows in (
        ("Mouse on the chart", _MOUSE),
        ("Keys on the chart", keys.SHEET),
        ("The plots", _PLOTS),
        ("The distance graph", _GRAPH),
        ("Commands", commands),
    ):
        parts.append(f"<tr><td colspan=2><h3>{heading}</h3></td></tr>")
        parts += [
            f"<tr><td><b>{html.escape(native(key))}</b></td><td>{html.escape(native(does))}</td></tr>"
            for key, does in rows
        ]
    _page(host.window, "Keys and mouse").setHtml(f"<table cellpadding=3>{''.join(parts)}</table>")


def show_page(file: str, title: str, host: Host) -> None:
    """One of the docs, with its pictures."""
    docs, page = resources.files("netlander.docs"), _page(host.window, title, _PICTURE_WIDTH + 90)
    text, ratio = (docs / file).read_text("utf-8"), page.devicePixelRatioF()
    page.document().setDocumentMargin(14)
    page.setMarkdown(native(text))
    for name in re.findall(r"\((pictures/\w+\.png)\)", text):
        whole = QImage.fromData((docs / name).read_bytes())
        picture = whole.scaledToWidth(
            round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
        )
        picture.setDevicePixelRatio(ratio)
        page.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)


def show_about(host: Host) -> None:
    try:
        version = metadata.version("netlander")
    except metadata.PackageNotFoundError:
        version = ""
    words = f"Netlander {version}\n\nA workbench for planning space missions by hand."
    ask(host.window, "About Netlander", words, "OK", icon=QMessageBox.Icon.Information)
