"""Netlander's own icons. Each is drawn in `currentColor`, so it takes the colour of the theme."""

import functools
from importlib.resources import files

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer


@functools.cache
def icon(name: str, colour: str) -> QIcon:
    drawing = (files(__name__) / f"{name}.svg").read_bytes().replace(b"currentColor", colour.encode())
    renderer, result = QSvgRenderer(drawing), QIcon()
    for size in (16, 20, 32, 40, 64):
        picture = QPixmap(size, size)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            renderer.render(painter)
        result.addPixmap(picture)
    return result
