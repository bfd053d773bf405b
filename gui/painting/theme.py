"""The light and the dark colours."""

import functools
from dataclasses import dataclass

from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from netlander.icons import icon


@dataclass(frozen=True, eq=False)
class Theme:
    """A colour for each meaning, as `#rrggbb`."""

    name: str
    canvas: str
    panel: str
    text: str
    muted: str
    grid: str
    night: str
    accent: str
    band: str
    on_accent: str
    conflict: str
    risk: str
    risk_band: str
    good: str
    contact: str
    upstream: str
    downstream: str
    found: str

    @functools.cache  # noqa: B019 - the themes live as long as the program
    def icon(self, name: str) -> QIcon:
        """A verdict, severity or state has its own shape as well as its own colour."""
        shape = {
            "infeasible": "conflict",
            "yes": "valid",
            "done": "valid",
            "failed": "conflict",
            "no": "conflict",
            "unknown": "open-verdict",
            "open": "open-verdict",
            "open-file": "open",
            "fits": "candidate",
            "no room": "no-room",
        }.get(name, name)
        return icon(shape, self.colour_of(name))

    @functools.cache  # noqa: B019
    def colour_of(self, name: str) -> str:
        meanings = {
            self.conflict: ("infeasible", "conflict", "no"),
            self.risk: ("open", "risk", "no room"),
            self.good: ("valid", "safe", "fits", "yes", "done"),
            self.accent: ("placed", "floating", "adjustment"),
            self.muted: ("candidate", "advice", "unknown", "failed"),
        }
        return next((colour for colour, names in meanings.items() if name in names), self.text)


LIGHT = Theme(
    "light",
    canvas="#ffffff",
    panel="#f2f4f7",
    text="#1b2330",
    muted="#5f6b7e",
    grid="#dde2ea",
    night="#eceef6",
    accent="#2461c4",
    band="#cddff9",
    on_accent="#ffffff",
    conflict="#c62828",
    risk="#9c5c00",
    risk_band="#fbdca0",
    good="#17784a",
    contact="#0b8585",
    upstream="#8b3db3",
    downstream="#c85a00",
    found="#ffd400",
)
DARK = Theme(
    "dark",
    canvas="#1f242d",
    panel="#282e39",
    text="#e5e9f0",
    muted="#9ba6b8",
    grid="#3a4250",
    night="#161a22",
    accent="#6ea6f8",
    band="#2c446c",
    on_accent="#0f1520",
    conflict="#ff7a70",
    risk="#f0b44c",
    risk_band="#6b4e1c",
    good="#5fd39a",
    contact="#3fcaca",
    upstream="#d096f2",
    downstream="#ffa257",
    found="#ffe14d",
)


@functools.cache
def faded(colour: str, opacity: float) -> str:
    return f"#{round(255 * opacity):02x}{colour[1:]}"


def apply(theme: Theme) -> None:
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.panel), QColor(theme.panel))
    for colour, roles in (
        (theme.canvas, (role.Base, role.ToolTipBase)),
        (theme.panel, (role.AlternateBase,)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (theme.band, (role.Highlight,)),
        (theme.accent, (role.Link, role.LinkVisited, role.Accent)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.grid, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(faded(theme.muted, 0.7)))
    QApplication.setPalette(palette)
    # Fusion outlines an empty box in a darker window colour, which hardly shows on a dark ground.
    if theme is DARK:
        palette.setColor(role.Window, QColor(theme.muted))
    for kind in ("QCheckBox", "QMenu", "QTableView", "QListView"):
        QApplication.setPalette(palette, kind)  # type: ignore[arg-type]
