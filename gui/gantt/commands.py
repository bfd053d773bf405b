"""The commands that choose how the chart is shown."""

from netlander.gui.actions.command import Command
from netlander.gui.host import Host


def _toggle_compact(host: Host) -> None:
    host.timeline.gantt.prefer_compact(not host.timeline.gantt.is_compact)


COMMANDS = (
    Command("zoom-in", "Zoom &in", lambda host: host.timeline.zoom(1.6), "+; =; Ctrl++", "zoom-in"),
    Command("zoom-out", "Zoom &out", lambda host: host.timeline.zoom(1 / 1.6), "-; Ctrl+-", "zoom-out"),
    Command("zoom-all", "&Whole plan", lambda host: host.timeline.axis.show_all(), "0; Ctrl+0", "zoom-all"),
    Command(
        "zoom-selection",
        "&Zoom to the selection",
        lambda host: host.timeline.gantt.zoom_to_selection(),
        "Z",
        "zoom-selection",
        lambda host: host.session.selection.tasks,
    ),
    Command("collapse", "&Collapse all probes", lambda host: host.timeline.gantt.collapse_probes(True)),
    Command("expand", "E&xpand all lanes", lambda host: host.timeline.gantt.collapse_probes(False)),
    Command(
        "compact",
        "Co&mpact rows",
        _toggle_compact,
        is_checked=lambda host: host.timeline.gantt.is_compact,
    ),
)
# Their places in the View menu, and its submenus. None is a separator.
ITEMS = ("zoom-in", "zoom-out", "zoom-all", "zoom-selection", None, "collapse", "expand", "compact")
SUBMENUS: dict[str, tuple[str | None, ...]] = {}
