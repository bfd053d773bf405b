"""The commands for files, dates, checks and views."""

from typing import TYPE_CHECKING

from netlander.formats.outgoing.catalogue import FORMATS
from netlander.gui.actions import help_pages
from netlander.gui.actions.command import Command
from netlander.gui.exchange import exporter
from netlander.gui.painting.theme import DARK, LIGHT
from netlander.model.editing.requests import twins
from netlander.model.times.clock import TimeSystem
from netlander.resources.daylight import refined
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import place_earliest

if TYPE_CHECKING:
    from netlander.gui.workspace import Workspace


def _has(w: "Workspace", *states: str) -> bool:
    return any(w.session.plan.experiments[task].state in states for task in w.session.selection)


def _place(w: "Workspace") -> None:
    w.session.edit(lambda editor: place_earliest(editor, w.session.selection))


def _toggle_selected(w: "Workspace") -> None:
    w.session.edit(lambda editor: editor.select(w.session.selection, _has(w, "candidate")))


def _toggle_balances(w: "Workspace") -> None:
    w.session.shows_balances = not w.session.shows_balances
    w.session.refresh()


def _toggle_push(w: "Workspace") -> None:
    w.session.end_drag()
    w.session.pushes = not w.session.pushes


def _toggle_deep(w: "Workspace") -> None:
    w.session.goes_deep = not w.session.goes_deep
    w.session.check_again()


def _can_cut(w: "Workspace") -> bool:
    return bool(
        w.session.shows_balances and w.session.plan.probes and w.session.plan.probes[w.session.focus].power
    )


def _refine(w: "Workspace") -> None:
    if power := w.session.plan.probes[w.session.focus].power:
        w.session.edit(
            lambda editor: editor.set_intervals(w.session.focus, refined(power, editor.plan.horizon))
        )


def _time_system(system: TimeSystem, title: str) -> Command:
    def run(w: "Workspace") -> None:
        w.session.time_system = system
        w.session.refresh()

    return Command(
        f"time-{system.value}",
        title,
        run,
        is_enabled=lambda w: not system.is_solar or w.session.clock.sites,
        is_checked=lambda w: w.session.clock.system is system,
    )


def _export(name: str) -> Command:
    keys, icon = {"csv": ("Ctrl+E", "export"), "pdf": ("Ctrl+P", "")}.get(name, ("", ""))
    return Command(
        f"export-{name}", f"{FORMATS[name].title}…", lambda w: exporter.export_as(w, name), keys, icon
    )


def _release(w: "Workspace") -> None:
    tasks = {twin for task in w.session.selection for twin in twins(w.session.plan, task)}
    w.session.edit(lambda editor: editor.release(*tasks))


def _toggle_compact(w: "Workspace") -> None:
    w.timeline.gantt.prefer_compact(not w.timeline.gantt.is_compact)


COMMANDS = (
    Command("open", "&Open…", lambda w: w.documents.open(), "Ctrl+O", "open-file"),
    Command("save", "&Save", lambda w: w.documents.save(), "Ctrl+S", "save"),
    Command("save-as", "Save &as…", lambda w: w.documents.save_as(), "Ctrl+Shift+S"),
    Command("import", "&Import a file…", lambda w: w.importer.from_file(), "Ctrl+I", "import"),
    Command(
        "import-clipboard",
        "Import from the &clipboard…",
        lambda w: w.importer.from_clipboard(),
        "Ctrl+Shift+V",
    ),
    *(_export(name) for name in FORMATS if name not in ("svg", "png", "plan")),
    Command("export-picture", "A view as SVG or PNG…", exporter.export_picture),
    Command("quit", "&Quit", lambda w: w.window.close(), "Ctrl+Q"),
    Command(
        "undo",
        "&Undo",
        lambda w: w.session.edit(Editor.undo),
        "Ctrl+Z",
        "undo",
        lambda w: w.session.editor.undo_label or w.session.drag,
    ),
    Command(
        "redo",
        "&Redo",
        lambda w: w.session.edit(Editor.redo),
        "Ctrl+Shift+Z; Ctrl+Y",
        "redo",
        lambda w: w.session.editor.redo_label,
    ),
    Command("place", "Place at &earliest", _place, "P", "placed", lambda w: _has(w, "floating", "candidate")),
    Command(
        "release",
        "Re&lease dates",
        _release,
        "R",
        "floating",
        lambda w: _has(w, "placed"),
    ),
    Command(
        "toggle", "&Select or deselect", _toggle_selected, "S", "candidate", lambda w: w.session.selection
    ),
    Command(
        "inspect", "&Type dates…", lambda w: w.go_to("Inspector"), "F2", "", lambda w: w.session.selection
    ),
    Command("push", "P&ush others", _toggle_push, "U", "push", is_checked=lambda w: w.session.pushes),
    Command(
        "deep",
        "&Deep check after each edit",
        _toggle_deep,
        "",
        "deep",
        is_checked=lambda w: w.session.goes_deep,
    ),
    Command("check", "Check &again", lambda w: w.session.check_again(), "F5"),
    Command("stop", "&Stop checking", lambda w: w.session.background.cancel(), "Shift+F5"),
    Command("repairs", "Go to the r&epairs", lambda w: w.go_to("Repairs"), "F7"),
    Command("trace", "Go to the &trace", lambda w: w.go_to("Trace"), "F9"),
    Command("order", "Go to the &order", lambda w: w.go_to("Order"), "F6"),
    Command("find", "&Find a request…", lambda w: w.go_to("Requests"), "Ctrl+F"),
    Command("chart", "Go to the c&hart", lambda w: w.timeline.gantt.setFocus(), "Ctrl+G"),
    Command("next-finding", "&Next finding", lambda w: w.findings.step(1), "F8"),
    Command("previous-finding", "Pre&vious finding", lambda w: w.findings.step(-1), "Shift+F8"),
    Command(
        "next-probe", "Next &probe", lambda w: w.timeline.focus_probe(w.session.focus + 1), "Ctrl+PgDown"
    ),
    Command(
        "previous-probe",
        "Previous p&robe",
        lambda w: w.timeline.focus_probe(w.session.focus - 1),
        "Ctrl+PgUp",
    ),
    Command("zoom-in", "Zoom &in", lambda w: w.timeline.zoom(1.6), "+; =; Ctrl++", "zoom-in"),
    Command("zoom-out", "Zoom &out", lambda w: w.timeline.zoom(1 / 1.6), "-; Ctrl+-", "zoom-out"),
    Command("zoom-all", "&Whole plan", lambda w: w.timeline.axis.show_all(), "0; Ctrl+0", "zoom-all"),
    Command(
        "zoom-selection",
        "&Zoom to the selection",
        lambda w: w.timeline.gantt.zoom_to_selection(),
        "Z",
        "zoom-selection",
        lambda w: w.session.selection,
    ),
    Command("collapse", "&Collapse all probes", lambda w: w.timeline.gantt.collapse_probes(True)),
    Command("expand", "E&xpand all lanes", lambda w: w.timeline.gantt.collapse_probes(False)),
    Command(
        "compact",
        "Co&mpact rows",
        _toggle_compact,
        is_checked=lambda w: w.timeline.gantt.is_compact,
    ),
    Command(
        "balances",
        "Interval &balances",
        _toggle_balances,
        "B",
        "balances",
        is_checked=lambda w: w.session.shows_balances,
    ),
    Command("refine", "&Halve the daytime intervals", _refine, "", "refine", _can_cut),
    Command(
        "unrefine",
        "Cut at dawn, noon and &dusk",
        lambda w: w.session.edit(lambda editor: editor.set_intervals(w.session.focus, None)),
        is_enabled=_can_cut,
    ),
    Command(
        "dark",
        "Dar&k theme",
        lambda w: w.set_theme(LIGHT if w.session.theme is DARK else DARK),
        "Ctrl+Shift+D",
        "theme",
        is_checked=lambda w: w.session.theme is DARK,
    ),
    Command(
        "relay",
        "O&rbiter lanes",
        lambda w: w.timeline.relay.set_wanted(not w.timeline.relay.is_wanted),
        is_checked=lambda w: w.timeline.relay.is_wanted,
    ),
    Command("reset-layout", "Reset the &layout", lambda w: w.reset_layout()),
    _time_system(TimeSystem.ELAPSED, "&Elapsed since the epoch"),
    _time_system(TimeSystem.UTC, "&UTC"),
    _time_system(TimeSystem.DAY_OF_YEAR, "UTC by &day of the year"),
    _time_system(TimeSystem.MEAN_SOLAR, "Sol and local &mean solar time"),
    _time_system(TimeSystem.TRUE_SOLAR, "Sol and local &true solar time"),
    Command("shortcuts", "&Keys and mouse", help_pages.show_shortcuts, "F1", "help"),
    Command("tutorial", "&Tutorial", help_pages.show_tutorial),
    Command("about", "&About Netlander", help_pages.show_about),
)
