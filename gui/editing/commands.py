"""The commands that build a plan."""

from netlander.gui.actions.command import Command
from netlander.gui.editing import clipboard, new_plans
from netlander.gui.editing.setup_dialog import PAGES
from netlander.gui.editing.snapshots_panel import SnapshotsPanel
from netlander.gui.gantt.tools import Tool
from netlander.gui.host import Host
from netlander.gui.panels.requests_panel import RequestsPanel
from netlander.model.editing.sparing import movable
from netlander.workbench.edits.packing import pack


def _has_selection(host: Host) -> bool:
    return bool(host.session.selection.tasks)


def _has_requests(host: Host) -> bool:
    return bool(host.session.plan.experiments)


def _tool(tool: Tool, title: str, keys: str, icon: str) -> Command:
    def run(host: Host) -> None:
        host.timeline.gantt.set_tool(None if host.timeline.gantt.tool is tool else tool)

    return Command(icon, title, run, keys, icon, is_checked=lambda host: host.timeline.gantt.tool is tool)


def _pack(side: str, keys: str) -> Command:
    def run(host: Host) -> None:
        host.session.end_drag()
        free, words = movable(host.session.plan, host.session.selection.tasks)
        host.session.place(lambda editor, shown: pack(editor, free, side == "left", shown), words)

    return Command(f"pack-{side}", f"Pack {side}", run, keys, f"pack-{side}", _has_selection)


def _page(page: str) -> Command:
    return Command(f"setup-{page}", f"{page}…", lambda host: host.builder.set_up(page))


def _shift(host: Host) -> None:
    axis, task = host.timeline.axis, host.session.selection.current
    pointed = None if axis.cursor is None else round(axis.cursor / axis.nudge) * axis.nudge
    host.builder.shift(pointed if task is None else host.session.analysis.task_bounds.item(task, 0))


def _select_all(host: Host) -> None:
    host.session.select(host.panel(RequestsPanel).listed_tasks())


COMMANDS = (
    Command(
        "new",
        "&New plan…",
        lambda host: new_plans.new_plan(host.window, host.session, host.documents),
        "Ctrl+N",
        "new",
    ),
    Command(
        "roll-over",
        "Roll o&ver…",
        lambda host: new_plans.next_plan(host.window, host.session, host.documents),
    ),
    Command("setup", "&Set-up…", lambda host: host.builder.set_up(PAGES[0]), "Ctrl+,", "setup"),
    *map(_page, PAGES),
    Command("new-request", "New &request…", lambda host: host.builder.new_request(), "Ctrl+R"),
    Command("new-link", "New &link…", lambda host: host.builder.new_link(), "Ctrl+L", "", _has_requests),
    _tool(Tool.REQUEST, "&Draw a request", "D", "draw"),
    _tool(Tool.LINK, "Draw a lin&k", "L", "link"),
    Command(
        "network",
        "Run on &all probes together",
        lambda host: host.builder.make_network(),
        is_enabled=lambda host: host.session.selection.tasks and len(host.session.plan.probes) > 1,
    ),
    Command(
        "group",
        "&Group: all or nothing",
        lambda host: host.builder.group(),
        "G",
        is_enabled=lambda host: len(host.session.selection.tasks) > 1,
    ),
    Command(
        "ungroup",
        "&Ungroup",
        lambda host: host.builder.ungroup(),
        "Shift+G",
        is_enabled=lambda host: any(
            host.session.plan.experiments[task].group for task in host.session.selection.tasks
        ),
    ),
    Command(
        "repeat",
        "Repeat &every sol…",
        lambda host: host.builder.repeat(),
        "Ctrl+D",
        "",
        _has_selection,
        title_in_earth_orbit="Repeat &every day…",
    ),
    Command("cut", "Cu&t", clipboard.cut, "Ctrl+X", "", _has_selection),
    Command("copy", "&Copy", clipboard.copy, "Ctrl+C", "", _has_selection),
    Command("paste", "&Paste", clipboard.paste, "Ctrl+V"),
    # The key that a Mac calls "delete" is Backspace.
    Command("delete", "&Delete", lambda host: host.builder.delete(), "Del; Backspace", "", _has_selection),
    Command("select-all", "Select &all listed", _select_all, "Ctrl+A", "", _has_requests),
    _pack("left", "["),
    _pack("right", "]"),
    Command("shift", "S&hift…", _shift, "Ctrl+T"),
    Command(
        "snapshot", "&Take a snapshot…", lambda host: host.panel(SnapshotsPanel).take(), "Ctrl+K", "snapshot"
    ),
    Command("compare", "&Compare with a snapshot", lambda host: host.go_to("Snapshots")),
)
