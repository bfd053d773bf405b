"""Where each command is offered. None is a separator, and a name with a capital is a menu."""

from netlander.gui.actions import general
from netlander.gui.curves import commands as plots
from netlander.gui.daily import commands as daily
from netlander.gui.delivery import commands as delivery
from netlander.gui.editing import commands as editing
from netlander.gui.editing.setup_dialog import PAGES
from netlander.gui.gantt import commands as chart
from netlander.gui.layouts import commands as layouts
from netlander.gui.merging import commands as merging
from netlander.gui.missions import commands as missions
from netlander.gui.planning import commands as planning
from netlander.gui.planning import finishing_commands as finishing
from netlander.gui.planning import ranks_commands as ranks
from netlander.gui.teams import commands as teams
from netlander.gui.waivers import commands as waivers
from netlander.model.times.clock import TimeSystem

Items = tuple[str | None, ...]
COMMANDS = (
    *general.COMMANDS,
    *chart.COMMANDS,
    *plots.COMMANDS,
    *editing.COMMANDS,
    *daily.COMMANDS,
    *planning.COMMANDS,
    *finishing.COMMANDS,
    *ranks.COMMANDS,
    *teams.COMMANDS,
    *delivery.COMMANDS,
    *merging.COMMANDS,
    *missions.COMMANDS,
    *layouts.COMMANDS,
    *waivers.COMMANDS,
)
MENUS: dict[str, Items] = {
    "&File": (
        *("new", "open", "Open &recent", "Open an e&xample", "roll-over", None, "save", "save-as", None),
        *("import", "import-elements", "import-clipboard", "&Export", None),
        *("merge", "compare-file", None, "quit"),
    ),
    "&Edit": (
        *("undo", "redo", None, "cut", "copy", "paste", "delete", "select-all", None),
        *("place", "place-best", "release", "toggle", "give-team", "inspect", None),
        *("lock", "waive", None),
        *("accept-selected", "accept-completion", None, "pack-left", "pack-right", "shift", None, "push"),
    ),
    "&Plan": (
        *("setup", "Set up a &part", None, "new-request", "draw", "new-link", "link", None),
        *(
            "network",
            "group",
            "ungroup",
            "repeat",
            None,
            "snapshot",
            "compare",
            None,
            "Dail&y loop",
        ),
    ),
    "P&lanners": (
        *("complete", "mend", "trades", None),
        *("plan-visibility", "plan-contacts", "plan-ranks", "plan-sunlight", None),
        *("imaging", "handovers", "approach", None),
        *("stop-planner", "accept", "discard"),
    ),
    "&Check": ("deep", "keep-completion", "check", "stop"),
    "&View": (
        *(*chart.ITEMS, "relay", "show-completion", None, *plots.ITEMS, None),
        *("&Time", "&Layout", "&Panels", "fill", "dark"),
    ),
    "&Go": (
        "chart",
        *(command.id for command in COMMANDS if command.id.startswith("go-")),
        None,
        *("next-finding", "previous-finding", None, "next-probe", "previous-probe"),
    ),
    "&Help": ("tutorial", "tutorial-day", "satellites", "guide", "shortcuts", "about"),
}
SUBMENUS: dict[str, Items] = {
    **chart.SUBMENUS,
    **plots.SUBMENUS,
    "&Layout": (*layouts.NAMED, None, "titles", "reset-layout"),
    "&Time": tuple(f"time-{system.value}" for system in TimeSystem),
    "Set up a &part": tuple(f"setup-{page}" for page in PAGES),
    "Dail&y loop": (*daily.ITEMS, None, "data-to-earth", "follow-data", None, "waivers"),
    "&Export": tuple(command.id for command in COMMANDS if command.id.startswith("export-")),
}
TOOLBAR = (
    *("new", "open", "save", "import", "export-csv", None, "undo", "redo", None),
    *("setup", "draw", "link", None, "place", "release", "toggle", "push", "complete", None),
    *("zoom-in", "zoom-out", "zoom-all", "zoom-selection", None, "power", "all-probes", "balances", None),
    *(*layouts.NAMED, "fill"),
)
# The words beside a button's icon, where it has any.
BUTTON_WORDS = {
    "setup": "Set-up",
    "place": "Place",
    "release": "Release",
    "toggle": "Select",
    "push": "Push",
    "complete": "Complete",
}
ON_BARS = (
    *("place", "place-best", "accept-selected", "release", "toggle", "inspect"),
    *("lock", "waive", "trades", "give-team", "zoom-selection", "copy", "paste", "delete"),
    *("new-link", "network", "group", "ungroup", "repeat", "pack-left", "pack-right", "shift"),
    *daily.ON_RUNS,
)
ON_CURVES = plots.ON_PLOTS
