"""The commands that build a plan."""

from typing import TYPE_CHECKING

from netlander.gui.actions.command import Command
from netlander.gui.editing import clipboard, new_plans
from netlander.gui.editing.setup_dialog import PAGES
from netlander.gui.gantt.tools import Tool
from netlander.workbench.edits.packing import pack

if TYPE_CHECKING:
    from netlander.gui.workspace import Workspace


def _has_selection(w: "Workspace") -> bool:
    return bool(w.session.selection)


def _has_requests(w: "Workspace") -> bool:
    return bool(w.session.plan.experiments)


def _tool(tool: Tool, title: str, keys: str, icon: str) -> Command:
    def run(w: "Workspace") -> None:
        w.timeline.gantt.set_tool(None if w.timeline.gantt.tool is tool else tool)

    return Command(icon, title, run, keys, icon, is_checked=lambda w: w.timeline.gantt.tool is tool)


def _pack(side: str, keys: str) -> Command:
    def run(w: "Workspace") -> None:
        w.session.edit(lambda editor: pack(editor, w.session.selection, side == "left"))

    return Command(f"pack-{side}", f"Pack {side}", run, keys, f"pack-{side}", _has_selection)


def _page(page: str) -> Command:
    return Command(f"setup-{page}", f"{page}…", lambda w: w.builder.set_up(page))


def _shift(w: "Workspace") -> None:
    axis, task = w.timeline.axis, w.session.current
    pointed = None if axis.cursor is None else round(axis.cursor / axis.nudge) * axis.nudge
    w.builder.shift(pointed if task is None else w.session.analysis.task_bounds.item(task, 0))


def _select_all(w: "Workspace") -> None:
    w.session.select(w.requests.model.tasks)


COMMANDS = (
    Command(
        "new", "&New plan…", lambda w: new_plans.new_plan(w.window, w.session, w.documents), "Ctrl+N", "new"
    ),
    Command("roll-over", "Roll o&ver…", lambda w: new_plans.next_plan(w.window, w.session, w.documents)),
    Command("setup", "&Set-up…", lambda w: w.builder.set_up(PAGES[0]), "Ctrl+,", "setup"),
    *map(_page, PAGES),
    Command("new-request", "New &request…", lambda w: w.builder.new_request(), "Ctrl+R"),
    Command("new-link", "New &link…", lambda w: w.builder.new_link(), "Ctrl+L", "", _has_requests),
    _tool(Tool.REQUEST, "&Draw a request", "D", "draw"),
    _tool(Tool.LINK, "Draw a lin&k", "L", "link"),
    Command(
        "network",
        "Run on &all probes together",
        lambda w: w.builder.make_network(),
        is_enabled=lambda w: w.session.selection and len(w.session.plan.probes) > 1,
    ),
    Command(
        "group",
        "&Group: all or nothing",
        lambda w: w.builder.group(),
        "G",
        is_enabled=lambda w: len(w.session.selection) > 1,
    ),
    Command(
        "ungroup",
        "&Ungroup",
        lambda w: w.builder.ungroup(),
        "Shift+G",
        is_enabled=lambda w: any(w.session.plan.experiments[task].group for task in w.session.selection),
    ),
    Command("repeat", "Repeat &every sol…", lambda w: w.builder.repeat(), "Ctrl+D", "", _has_selection),
    Command("cut", "Cu&t", clipboard.cut, "Ctrl+X", "", _has_selection),
    Command("copy", "&Copy", clipboard.copy, "Ctrl+C", "", _has_selection),
    Command("paste", "&Paste", clipboard.paste, "Ctrl+V"),
    # The key that a Mac calls "delete" is Backspace.
    Command("delete", "&Delete", lambda w: w.builder.delete(), "Del; Backspace", "", _has_selection),
    Command("select-all", "Select &all listed", _select_all, "Ctrl+A", "", _has_requests),
    _pack("left", "["),
    _pack("right", "]"),
    Command("shift", "S&hift…", _shift, "Ctrl+T"),
    Command("snapshot", "&Take a snapshot…", lambda w: w.snapshots.take(), "Ctrl+K", "snapshot"),
    Command("compare", "&Compare with a snapshot", lambda w: w.go_to("Snapshots")),
)
