"""Names keys as this system's keyboard does. On macOS, Qt's Ctrl is the Command key."""

import re
import sys

from PySide6.QtGui import QAction

# The modifiers, in the order in which macOS writes them.
_MODIFIERS = {"Alt": "⌥", "Shift": "⇧", "Ctrl": "⌘"}
_KEYS = {"Del": "⌫", "Backspace": "⌫", "Enter": "Return"}
_CHORD = re.compile(r"\b(?:(?:Alt|Shift|Ctrl)\+)+|\b(?:Alt|Ctrl)\b")
_KEY = re.compile(rf"\b(?:{'|'.join(_KEYS)})\b")


def native(words: str) -> str:
    """For our own text, never a user's: `Ctrl+Shift+Z` becomes `⇧⌘Z` on macOS."""
    if sys.platform == "darwin":
        words = _CHORD.sub(lambda held: "".join(v for k, v in _MODIFIERS.items() if k in held[0]), words)
        words = _KEY.sub(lambda key: _KEYS[key[0]], words)
    return words


def keys_of(action: QAction) -> list[str]:
    return list(dict.fromkeys(native(keys.toString()) for keys in action.shortcuts()))
