"""The commands for files, dates, checks and views."""

from functools import partial
from typing import Any

from netlander.formats.outgoing.catalogue import FORMATS
from netlander.gui.actions import help_pages
from netlander.gui.actions.command import Command
from netlander.gui.exchange import exporter
from netlander.gui.host import Host
from netlander.gui.painting.theme import DARK, LIGHT
from netlander.gui.panels.catalogue import PANELS
from netlander.gui.panels.findings_panel import FindingsPanel
from netlander.gui.panels.panel import Panel
from netlander.model.editing.requests import twins
from netlander.model.editing.sparing import movable
from netlander.model.times.clock import TimeSystem
from netlander.workbench.editor import Editor
from netlander.workbench.edits.packing import place_earliest


def _has(host: Host, *states: str) -> bool:
    return any(host.session.plan.experiments[task].state in states for task in host.session.selection.tasks)


def _place(host: Host) -> None:
    host.session.place(lambda editor, shown: place_earliest(editor, host.session.selection.tasks, shown))


def _toggle_selected(host: Host) -> None:
    host.session.set_selected(host.session.selection.tasks, _has(host, "candidate"))


def _toggle_push(host: Host) -> None:
    host.session.end_drag()
    options = host.session.options
    options.set_pushes(not options.pushes)


def _toggle_deep(host: Host) -> None:
    session = host.session
    with session.batch():
        session.options.set_checks_deeply(not session.options.checks_deeply)
        session.check_again()


def _time_system(system: TimeSystem, title: str) -> Command:
    return Command(
        f"time-{system.value}",
        title,
        lambda host: host.session.options.set_time_system(system),
        is_enabled=lambda host: not system.is_solar or host.session.clock.sites,
        is_checked=lambda host: host.session.clock.system is system,
        title_in_earth_orbit="" if system.is_solar else None,
    )


def _export(name: str) -> Command:
    keys, icon = {"csv": ("Ctrl+E", "export"), "pdf": ("Ctrl+P", "")}.get(name, ("", ""))
    return Command(
        f"export-{name}",
        f"{FORMATS[name].title}…",
        lambda host: exporter.export_chosen(host, name),
        keys,
        icon,
    )


def _go_to(panel: Panel[Any]) -> Command:
    title = panel.go_title or f"Go to {panel.title}"
    return Command(f"go-{panel.title}", title, lambda host: host.go_to(panel.title), panel.go_key)


def _go_to_chart(host: Host) -> None:
    if host.arranger.filling.view is not host.timeline.gantt:
        host.arranger.stop_filling()
    host.timeline.gantt.setFocus()


def _go_to_repairs(host: Host) -> None:
    host.go_to("Findings")
    host.panel(FindingsPanel).show_repairs()


def _release(host: Host) -> None:
    tasks = {twin for task in host.session.selection.tasks for twin in twins(host.session.plan, task)}
    host.session.edit_some(sorted(tasks), movable, lambda editor, free: editor.release(*free))


COMMANDS = (
    Command("open", "&Open…", lambda host: host.documents.open(), "Ctrl+O", "open-file"),
    Command("save", "&Save", lambda host: host.documents.save(), "Ctrl+S", "save"),
    Command("save-as", "Save &as…", lambda host: host.documents.save_as(), "Ctrl+Shift+S"),
    Command("import", "&Import a file…", lambda host: host.importer.from_file(), "Ctrl+I", "import"),
    Command("import-elements", "Import an e&lement set…", lambda host: host.importer.from_elements()),
    Command(
        "import-clipboard",
        "Import from the &clipboard…",
        lambda host: host.importer.from_clipboard(),
        "Ctrl+Shift+V",
    ),
    *(_export(name) for name in FORMATS if name not in ("svg", "png", "plan")),
    Command("export-uplink", "Commands for the next uplink…", exporter.export_part),
    Command("export-picture", "A view as SVG or PNG…", exporter.export_picture),
    Command("quit", "&Quit", lambda host: host.window.close(), "Ctrl+Q"),
    Command(
        "undo",
        "&Undo",
        lambda host: host.session.edit(Editor.undo),
        "Ctrl+Z",
        "undo",
        lambda host: host.session.editor.undo_label or host.session.dragging.bar,
    ),
    Command(
        "redo",
        "&Redo",
        lambda host: host.session.edit(Editor.redo),
        "Ctrl+Shift+Z; Ctrl+Y",
        "redo",
        lambda host: host.session.editor.redo_label,
    ),
    Command(
        "place", "Place at &earliest", _place, "P", "placed", lambda host: _has(host, "floating", "candidate")
    ),
    Command(
        "release",
        "Re&lease dates",
        _release,
        "R",
        "floating",
        lambda host: _has(host, "placed"),
    ),
    Command(
        "toggle",
        "&Select or deselect",
        _toggle_selected,
        "S",
        "candidate",
        lambda host: host.session.selection.tasks,
    ),
    Command(
        "inspect",
        "&Type dates…",
        lambda host: host.go_to("Inspector"),
        "F2",
        "",
        lambda host: host.session.selection.tasks,
    ),
    Command(
        "push", "P&ush others", _toggle_push, "U", "push", is_checked=lambda host: host.session.options.pushes
    ),
    Command(
        "deep",
        "&Deep check after each edit",
        _toggle_deep,
        "",
        "deep",
        is_checked=lambda host: host.session.options.checks_deeply,
    ),
    Command("check", "Check &again", lambda host: host.session.check_again(), "F5"),
    Command("stop", "&Stop checking", lambda host: host.session.stop_checking(), "Shift+F5"),
    *map(_go_to, (panel for panel in PANELS if panel.go_key)),
    Command("go-Repairs", "Go to the r&epairs", _go_to_repairs, "F7"),
    Command("chart", "Go to the c&hart", _go_to_chart, "Ctrl+G"),
    Command("next-finding", "&Next finding", lambda host: host.panel(FindingsPanel).step(1), "F8"),
    Command(
        "previous-finding", "Pre&vious finding", lambda host: host.panel(FindingsPanel).step(-1), "Shift+F8"
    ),
    Command(
        "next-probe",
        "Next &probe",
        lambda host: host.timeline.focus_probe(host.session.selection.probe + 1),
        "Ctrl+PgDown",
    ),
    Command(
        "previous-probe",
        "Previous p&robe",
        lambda host: host.timeline.focus_probe(host.session.selection.probe - 1),
        "Ctrl+PgUp",
    ),
    Command(
        "dark",
        "Dar&k theme",
        lambda host: host.session.options.set_theme(LIGHT if host.session.theme is DARK else DARK),
        "Ctrl+Shift+D",
        "theme",
        is_checked=lambda host: host.session.theme is DARK,
    ),
    Command(
        "relay",
        "O&rbiter lanes",
        lambda host: host.timeline.relay.toggle(),
        is_checked=lambda host: not host.timeline.relay.isHidden(),
        title_in_earth_orbit="G&round station lanes",
    ),
    _time_system(TimeSystem.ELAPSED, "&Elapsed since the epoch"),
    _time_system(TimeSystem.UTC, "&UTC"),
    _time_system(TimeSystem.DAY_OF_YEAR, "UTC by &day of the year"),
    _time_system(TimeSystem.MEAN_SOLAR, "Sol and local &mean solar time"),
    _time_system(TimeSystem.TRUE_SOLAR, "Sol and local &true solar time"),
    Command("shortcuts", "&Keys and mouse", help_pages.show_shortcuts, "F1", "help"),
    *(
        Command(name, label, partial(help_pages.show_page, f"{name}.md", label.replace("&", "")))
        for name, label in (
            ("tutorial", "&Tutorial"),
            ("tutorial-day", "Tutorial: a &day of operations"),
            ("satellites", "&Satellites in Earth orbit"),
        )
    ),
    Command("guide", "&Guide to a new plan", lambda host: host.timeline.guide.set_wanted(True)),
    Command("about", "&About Netlander", help_pages.show_about),
)
