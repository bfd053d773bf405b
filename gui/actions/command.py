"""A command of the window, as data. Menus, the toolbar and the shortcut sheet are built from these."""

from collections.abc import Callable
from dataclasses import dataclass

from netlander.gui.host import Host


@dataclass(frozen=True)
class Command:
    """`keys` holds shortcuts, parted by "; ". With `is_checked` it is a switch. `menu_layout` places it."""

    id: str
    title: str
    run: Callable[[Host], object]
    keys: str = ""
    icon: str = ""
    is_enabled: Callable[[Host], object] = lambda _: True
    is_checked: Callable[[Host], bool] | None = None
    title_in_earth_orbit: str | None = None  # if it differs; an empty one hides the command
    is_shown: Callable[[Host], bool] | None = None
