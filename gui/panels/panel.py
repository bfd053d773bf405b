"""A docked panel, as data. Docks, menus and the picture export are built from these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from PySide6.QtWidgets import QWidget

from netlander.gui.host import Host, Widget


@dataclass(frozen=True)
class Panel(Generic[Widget]):
    """Declare one as `PANEL` beside its widget, and list it in `catalogue.py`."""

    title: str  # Named and saved layouts know the dock by it, so it must not change.
    make: Callable[[Host], Widget]
    # Without content it takes no room. This is asked when the plan or the selection changes.
    has_content: Callable[[Host], object] = lambda _: True
    go_key: str = ""  # With one, the panel has an entry in the Go menu.
    go_title: str = ""  # That entry, if not "Go to" and the title.
    focus: Callable[[Widget], QWidget] | None = None  # What takes the keyboard, if not the panel itself.
    # For a panel that does no work while out of sight: the method that brings it up to date.
    catch_up: Callable[[Widget], Callable[[], None]] | None = None
    picture: str = ""  # With a name, it can be exported as a picture.
