"""The commands that arrange the window."""

from netlander.gui.actions.command import Command
from netlander.gui.layouts.named import LAYOUTS, Layout


def _layout(layout: Layout, keys: str) -> Command:
    return Command(
        f"layout-{layout.name.lower()}",
        layout.name,
        lambda host: host.arranger.choose(layout),
        keys,
        is_checked=lambda host: host.arranger.layout is layout,
    )


_NAMED = tuple(_layout(layout, f"Ctrl+{number}") for number, layout in enumerate(LAYOUTS.values(), 1))
NAMED = tuple(command.id for command in _NAMED)
COMMANDS = (
    *_NAMED,
    Command(
        "fill",
        "&Fill the window with this view",
        lambda host: host.arranger.toggle_filling(),
        "F11; Ctrl+Shift+F",
        "fill",
        is_checked=lambda host: host.arranger.filling.view is not None,
    ),
    Command(
        "titles",
        "Show &handles to move panels",
        lambda host: host.arranger.docks.toggle_titles(),
        is_checked=lambda host: host.arranger.docks.shows_every_title,
    ),
    Command("reset-layout", "&Reset the layout", lambda host: host.reset_layout()),
)
