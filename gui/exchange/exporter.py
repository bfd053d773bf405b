"""Sends the open plan out."""

from pathlib import Path

from netlander.formats.outgoing.catalogue import FORMATS, VIEWS
from netlander.formats.outgoing.command_list import NotValidError
from netlander.formats.outgoing.exporting import export
from netlander.formats.outgoing.omissions import omissions
from netlander.formats.saving import require_replaceable
from netlander.gui.editing.forms import Form, choice
from netlander.gui.exchange import pictures
from netlander.gui.exchange.report.document import pdf
from netlander.gui.exchange.uplink_form import Chosen, UplinkForm
from netlander.gui.host import Host
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.model.files import describe_failure, write_atomically
from netlander.model.units import printable
from netlander.workbench.tables.table import Values

_ALL = Chosen(None, None)


def export_part(host: Host) -> None:
    if chosen := UplinkForm(host.window, host.session).ask():
        export_as(host, "commands", chosen=chosen)


def export_chosen(host: Host, name: str) -> None:
    """Once a plan has a past, its command list is seldom wanted whole."""
    if name == "commands" and host.session.plan.now is not None:
        export_part(host)
    else:
        export_as(host, name)


def export_as(host: Host, name: str, view: str = "timeline", chosen: Chosen = _ALL) -> None:
    session, window, kind = host.session, host.window, FORMATS[name]
    session.end_drag()
    analysis = session.analysis.following_data(session.options.follows_data(session.plan))
    if kind.needs_qt:
        data = pdf(analysis) if name == "pdf" else pictures.picture(host, view, name)
        notes = omissions(session.plan, name, view)
    else:
        try:
            data, notes = export(analysis, name, chosen.probe, False, chosen.scope)
        except NotValidError as error:
            words = f"{error}\n\nA forced list says so on its first line."
            if widgets.ask(window, kind.title, words, "Cancel", "Force it", escape="Cancel") != "Force it":
                return
            data, notes = export(analysis, name, chosen.probe, True, chosen.scope)
    if (path := save(host, kind.title, kind.suffix, data)) and notes:
        widgets.inform(window, f"Exported {printable(path.name)}", notes)


def save(host: Host, title: str, suffix: str, data: bytes) -> Path | None:
    """Ask where, and write the file whole or not at all. Gives its path if it was written."""
    session, pattern = host.session, f"{title} (*.{suffix.rpartition('.')[2]})"
    if not (path := host.documents.choose_to_write(f"Export: {title}", pattern, suffix)):
        return None
    if session.document.path and path.resolve() == session.document.path.resolve():
        raise PlanError(f"{path}: this would overwrite the plan itself")
    if suffix == FORMATS["plan"].suffix:
        require_replaceable(path)
    try:
        write_atomically(path, data)
    except OSError as error:
        widgets.complain(host.window, "The plan was not exported", describe_failure(error))
        return None
    session.tell(f"Exported {path}")
    return path


def export_picture(host: Host) -> None:
    chosen: Values = {}
    views = {title: name for name, title in (VIEWS | pictures.PANEL_VIEWS).items()}
    columns = choice("view", "View", *views), choice("format", "Format", "SVG", "PNG")
    words = "The picture has the zoom and the selection that are on screen, and every lane of the chart."
    if Form(host.window, host.session, "Export a picture", words).fill(columns, {}, chosen.update):
        export_as(host, chosen["format"].lower(), views[chosen["view"]])
