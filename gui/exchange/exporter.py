"""Sends the open plan out."""

from typing import TYPE_CHECKING

from netlander.formats.outgoing.catalogue import FORMATS, VIEWS
from netlander.formats.outgoing.command_list import NotValidError
from netlander.formats.outgoing.exporting import export
from netlander.gui.editing.forms import Form, choice
from netlander.gui.exchange import pictures, report
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.model.files import describe_failure, write_atomically
from netlander.model.units import printable
from netlander.workbench.tables.table import Values

if TYPE_CHECKING:
    from netlander.gui.workspace import Workspace


def export_as(workspace: "Workspace", name: str, view: str = "timeline") -> None:
    session, window, kind = workspace.session, workspace.window, FORMATS[name]
    session.end_drag()
    notes: list[str] = []
    if name == "pdf":
        data = report.pdf(session.analysis, session.findings, session.time_system)
    elif kind.needs_qt:
        data = pictures.picture(workspace, view, name)
    else:
        try:
            data, notes = export(session.analysis, name)
        except NotValidError as error:
            words = f"{error}\n\nA forced list says so on its first line."
            if widgets.ask(window, kind.title, words, "Cancel", "Force it", escape="Cancel") != "Force it":
                return
            data, notes = export(session.analysis, name, is_forced=True)
    pattern = f"{kind.title} (*.{kind.suffix.rpartition('.')[2]})"
    if not (path := workspace.documents.choose_to_write(f"Export: {kind.title}", pattern, kind.suffix)):
        return
    if session.path and path.resolve() == session.path.resolve():
        raise PlanError(f"{path}: this would overwrite the plan itself")
    try:
        write_atomically(path, data)
    except OSError as error:
        widgets.complain(window, "The plan was not exported", describe_failure(error))
        return
    session.told.emit(f"Exported {path}")
    if notes:
        widgets.inform(window, f"Exported {printable(path.name)}", notes)


def export_picture(workspace: "Workspace") -> None:
    chosen: Values = {}
    views = {title: name for name, title in VIEWS.items()}
    columns = choice("view", "View", *views), choice("format", "Format", "SVG", "PNG")
    words = "The picture has the zoom and the selection that are on screen, and every lane of the chart."
    if Form(workspace.window, workspace.session, "Export a picture", words).fill(columns, {}, chosen.update):
        export_as(workspace, chosen["format"].lower(), views[chosen["view"]])
