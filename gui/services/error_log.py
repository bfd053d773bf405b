"""The log of unexpected errors and of crashes."""

import contextlib
import faulthandler
import platform
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

import platformdirs

from netlander.model.files import describe_failure

_LARGEST = 2**20


def _path() -> Path:
    return Path(platformdirs.user_state_dir("netlander")) / "errors.log"


def _opened() -> TextIO:
    _path().parent.mkdir(parents=True, exist_ok=True)
    return _path().open("a", encoding="utf-8", errors="backslashreplace")


def start_log() -> None:
    """From now on a crash in native code leaves the Python stack of each thread in the log.

    The file stays open for that, so this is the only time at which a full one can be put aside.
    """
    with contextlib.suppress(OSError):
        if _path().stat().st_size > _LARGEST:
            _path().replace(_path().with_suffix(".old.log"))
    with contextlib.suppress(OSError):
        faulthandler.enable(_opened())


def write_log(details: str) -> str:
    """Gives a sentence that tells the operator where the details are."""
    try:
        with _opened() as file:
            now = datetime.now(UTC).isoformat(timespec="seconds")
            file.write(f"{now}, Python {platform.python_version()}, {platform.platform()}\n{details}\n")
    except OSError as error:
        return f"No log was kept: {describe_failure(error)}."
    return f"The details are in {_path()}."
