"""Marks a panel that shows a plan which has not been made."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy

from netlander.gui.session import Session


class PreviewMark(QLabel):
    """A band that takes room only while a repair or a proposal is previewed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.hide()
        session.listen(self, self._follow, session.preview, session.options)

    def _follow(self) -> None:
        preview, theme = self._session.preview, self._session.theme
        if preview.analysis:
            self.setText(f"Preview: the plan after {'this repair' if preview.repair else 'the proposal'}")
            sheet = f"background: {theme.accent}; color: {theme.on_accent}; padding: 1px 4px"
            if sheet != self.styleSheet():
                self.setStyleSheet(sheet)
        self.setVisible(preview.analysis is not None)
