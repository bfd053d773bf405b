"""The switches above the findings: one for each severity, with its count."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QToolButton, QWidget

from netlander.gui.painting.text_metrics import screen_metrics
from netlander.gui.painting.theme import Theme
from netlander.gui.services.guard import guarded
from netlander.workbench.findings.finding import Severity
from netlander.workbench.findings.listing import Findings

_TITLES: dict[Severity, tuple[str, str]] = {
    "conflict": ("Conflicts", "what makes the plan infeasible"),
    "risk": ("Risks", "broken relay rules, and where memory or battery may run out as dates are chosen"),
    "advice": ("Advice", "from the interval balances of the probe in focus"),
    "adjustment": ("Adjustments", "the windows and durations that the last edit changed"),
}
_AROUND_WORDS, _GAP = 32, 2  # a button's icon and margins; and between buttons


@guarded
class FindingsFilters(QWidget):
    """Where the titles do not fit, icons stand for them.

    It places its buttons itself: in a layout, each new count would have the whole window laid out again.
    """

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._counts: dict[Severity, int] = {}
        self._total, self._theme = 0, ""
        self.buttons = {severity: QToolButton(self) for severity in _TITLES}
        for severity, button in self.buttons.items():
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setToolTip(": ".join(_TITLES[severity]))
            button.setAutoRaise(True)
            button.setCheckable(True)
            button.setChecked(True)
            button.toggled.connect(self.changed)
        self.all_adjustments = QCheckBox(self)
        self.all_adjustments.setAccessibleName("All adjustments")
        self.all_adjustments.setToolTip("List every adjustment, and not only those of the last edit")
        self.all_adjustments.toggled.connect(self.changed)
        self.setFixedHeight(self.fontMetrics().height() + 10)

    @property
    def severities(self) -> list[Severity]:
        return [severity for severity, button in self.buttons.items() if button.isChecked()]

    def show_counts(self, findings: Findings, theme: Theme) -> None:
        counts, total = findings.counts.copy(), findings.counts["adjustment"]
        if not self.all_adjustments.isChecked():
            counts["adjustment"] = findings.changed_count
        if not counts["advice"]:
            del counts["advice"]
        if theme.name != self._theme:
            self._theme = theme.name
            # The style's own empty box cannot be seen on a dark ground.
            box = f"QCheckBox::indicator:unchecked {{ border: 1px solid {theme.muted}; margin: 1px }}"
            self.all_adjustments.setStyleSheet(f"QCheckBox {{ color: {theme.text} }} {box}")
            for severity, button in self.buttons.items():
                button.setIcon(theme.icon(severity))
        if (counts, total) != (self._counts, self._total):
            self._counts, self._total = counts, total
            self._place()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def _place(self) -> None:
        metrics, everything = screen_metrics(self.font()), f"All {self._total:,}"
        texts = {severity: f"{_TITLES[severity][0]} {count:,}" for severity, count in self._counts.items()}

        def width(words: str) -> int:
            return metrics.width(words) + _AROUND_WORDS

        for severity in reversed(self._counts):
            if sum(width(words) + _GAP for words in texts.values()) + width(everything) > self.width():
                texts[severity] = f"{self._counts[severity]:,}"
        left = 0
        for severity, button in self.buttons.items():
            button.setVisible(severity in texts)
            if words := texts.get(severity):
                button.setText(words)
                button.setGeometry(left, 0, width(words), self.height())
                left += width(words) + _GAP
        self.all_adjustments.setText(everything)
        self.all_adjustments.setGeometry(left + _GAP, 0, width(everything) - _GAP, self.height())
