"""A virtual screen for the benchmarks of the window."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from unittest import mock

from netlander.gui.startup import application
from netlander.gui.window import SIZE
from netlander.qt_libraries import require_libraries


@contextlib.contextmanager
def _virtual_screen() -> Iterator[None]:
    if missing := [name for name in ("Xvfb", "xdotool") if not shutil.which(name)]:
        sys.exit(f"This benchmark needs {' and '.join(missing)}: sudo apt-get install xvfb xdotool")
    require_libraries("xcb")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{SIZE[0]}x{SIZE[1]}x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        os.environ.update(DISPLAY=f":{server.stdout.readline().strip()}", QT_QPA_PLATFORM="xcb")
        try:
            yield
        finally:
            server.terminate()


@contextlib.contextmanager
def desktop() -> Iterator[str]:
    """A screen, an application on it, and a folder that takes the user's files."""
    with mock.patch.dict(os.environ), _virtual_screen(), tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_STATE_HOME=folder, XDG_CONFIG_HOME=folder)
        app = application()
        try:
            yield folder
        finally:
            app.shutdown()
