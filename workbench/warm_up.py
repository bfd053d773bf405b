"""Runs every live kernel once, so that no edit has to wait for the compiler."""

import numpy as np

from netlander.model.plan import Link, Point
from netlander.propagation.boxes import differing
from netlander.resources.raster import BEST, draw_band
from netlander.resources.thinning import thin_out
from netlander.workbench.drag import Drag
from netlander.workbench.editor import Editor
from netlander.workbench.report import make_report
from netlander.workbench.room import Grip
from netlander.workbench.small_plan import small_plan


def warm_up() -> None:
    editor = Editor(small_plan())
    editor.set_link(Link("c", Point("a", "end"), Point("b", "start"), 0))
    drag = Drag(editor, 0, Grip.BODY)
    drag.move_to(0)
    drag.move_to(95_000, force=True)
    editor.cancel()
    editor.remove_link("c")
    editor.analysis.network.distance(0, 2)
    make_report(editor)
    differing(editor.analysis.boxes, editor.analysis.boxes)
    thin_out(editor.analysis.envelopes[0].optimistic, 0.0, 1.0, 1)
    draw_band(np.zeros((2, 1)), np.zeros((2, 1)), 0.0, 1, 1.0, np.zeros(BEST + 1, np.int64))
