"""A command of the window, as data. Menus, the toolbar and the shortcut sheet are built from these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netlander.gui.workspace import Workspace


@dataclass(frozen=True)
class Command:
    id: str
    title: str
    run: Callable[["Workspace"], object]
    keys: str = ""
    icon: str = ""
    is_enabled: Callable[["Workspace"], object] = lambda _: True
    is_checked: Callable[["Workspace"], bool] | None = None
