"""The main window. It imports nothing heavy, so it can appear before the engine is ready."""

from collections.abc import Callable
from pathlib import Path

import platformdirs
from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtGui import QCloseEvent, QFont, QGuiApplication
from PySide6.QtWidgets import QLabel, QMainWindow, QProgressBar, QVBoxLayout, QWidget

from netlander.gui.painting import theme
from netlander.gui.services.guard import guarded
from netlander.icons import icon

SIZE = (1600, 950)


def user_settings() -> QSettings:
    path = Path(platformdirs.user_config_dir("netlander")) / "settings.ini"
    return QSettings(str(path), QSettings.Format.IniFormat)


@guarded
class MainWindow(QMainWindow):
    """Shows a progress bar until a `Workspace` fills it. `may_close` is asked before it closes."""

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.settings = settings
        self.may_close: Callable[[], bool] = lambda: True
        is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.first_theme = (
            theme.DARK if settings.value("theme", "dark" if is_dark else "light") == "dark" else theme.LIGHT
        )
        theme.apply(self.first_theme)
        self.setWindowTitle("Netlander")
        # Kerning and ligatures take a quarter of the time of a line. Scripts that need shaping get it.
        font = QFont()
        font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
        self.setFont(font)
        self.setWindowIcon(icon("netlander", theme.LIGHT.accent))
        room = self.screen().availableSize()
        self.resize(min(SIZE[0], room.width()), min(SIZE[1], room.height()))
        if isinstance(geometry := settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)

        page, logo = QWidget(), QLabel()
        logo.setPixmap(icon("netlander", self.first_theme.accent).pixmap(64))
        self.progress, self.stage = QProgressBar(), QLabel("Starting Netlander")
        self.progress.setFixedWidth(420)
        column = QVBoxLayout(page)
        column.addStretch()
        for widget in (logo, self.stage, self.progress):
            column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch()
        self.setCentralWidget(page)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # An error while asking, or while saving, must not close the window.
        event.setAccepted(self.may_close())
        self.settings.setValue("geometry", self.saveGeometry())
