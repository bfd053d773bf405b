"""Finds the system libraries that Qt lacks on Linux, and installs them or says how to.

Qt aborts the whole process when a platform plug-in cannot load, so this runs before Qt is imported.
"""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from netlander.model.errors import PlanError

FONTS = "fonts"
_MANAGERS = (
    ("apt-get", "install", "-y", "--no-install-recommends"),
    ("dnf", "install", "-y"),
    ("zypper", "--non-interactive", "install"),
    ("pacman", "-S", "--needed", "--noconfirm"),
)
# Debian names a package after its library, as libxcb-icccm4 for libxcb-icccm.so.4, except for these.
_DEBIAN = {
    FONTS: "fonts-dejavu-core",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libz.so.1": "zlib1g",
}
_ARCH = {
    FONTS: "ttf-dejavu",
    "libxcb-cursor": "xcb-util-cursor",
    "libxcb-icccm": "xcb-util-wm",
    "libxcb-image": "xcb-util-image",
    "libxcb-keysyms": "xcb-util-keysyms",
    "libxcb-render-util": "xcb-util-renderutil",
    "libxcb-util": "xcb-util",
    "libxcb": "libxcb",
    "libEGL": "libglvnd",
    "libGL": "libglvnd",
    "libX11": "libx11",
    "libdbus": "dbus",
    "libfontconfig": "fontconfig",
    "libfreetype": "freetype2",
    "libglib": "glib2",
    "libgthread": "glib2",
    "libwayland": "wayland",
}
_PLUGINS = {"xcb": "libqxcb.so", "wayland": "libqwayland*.so", "offscreen": "libqoffscreen.so"}


def missing_libraries(platform: str) -> list[str]:
    spec = importlib.util.find_spec("PySide6")
    if sys.platform != "linux" or not spec or not spec.origin or not shutil.which("ldd"):
        return []
    qt = Path(spec.origin).parent / "Qt"
    files = [*qt.glob("lib/libQt6Widgets.so.6"), *qt.glob(f"plugins/platforms/{_PLUGINS.get(platform, '-')}")]
    english = os.environ | {"LC_ALL": "C"}
    listing = subprocess.run(["ldd", *files], capture_output=True, text=True, env=english, check=False).stdout
    missing = sorted(set(re.findall(r"(\S+) => not found", listing)))
    return missing if _has_fonts() else [*missing, FONTS]


def _has_fonts() -> bool:
    if shutil.which("fc-list"):
        return bool(subprocess.run(["fc-list"], capture_output=True, check=False).stdout.strip())
    folders = (Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), Path.home() / ".local/share/fonts")
    return any(next(folder.rglob("*.[ot]t[fc]"), None) for folder in folders)


def _package(manager: str, library: str) -> str:
    stem, _, version = library.partition(".so.")
    if manager == "apt-get":
        return _DEBIAN.get(library, f"{stem.lower()}{'-' if stem[-1].isdigit() else ''}{version}")
    if manager == "pacman":
        return next((package for prefix, package in _ARCH.items() if stem.startswith(prefix)), stem)
    if library == FONTS:
        return "dejavu-sans-fonts" if manager == "dnf" else "dejavu-fonts"
    return f"{library}()(64bit)"


def install_commands(libraries: Iterable[str]) -> list[list[str]]:
    """Empty where no package manager is known."""
    for manager in _MANAGERS:
        if shutil.which(manager[0]):
            install = [*manager, *sorted({_package(manager[0], library) for library in libraries})]
            return [["apt-get", "update"], install] if manager[0] == "apt-get" else [install]
    return []


def _permission() -> list[str] | None:
    """What to put before a command to run it as root without asking, if anything will do."""
    if os.geteuid() == 0:
        return []
    if shutil.which("sudo") and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0:
        return ["sudo", "-n"]
    return None


def require_libraries(platform: str) -> None:
    """Raises `PlanError` with the install line. Only `run.py`, whose job is set-up, lets it be run here."""
    if not (missing := missing_libraries(platform)):
        return
    commands = install_commands(missing)
    if (
        commands
        and os.environ.get("NETLANDER_INSTALL_LIBRARIES") == "1"
        and (prefix := _permission()) is not None
    ):
        print(f"Installing what Qt needs: {shlex.join(commands[-1])}", file=sys.stderr, flush=True)
        for command in commands:
            quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
            subprocess.run([*prefix, *command], stdout=subprocess.DEVNULL, env=quiet, check=False)
        if not (missing := missing_libraries(platform)):
            return
    line = " && ".join(f"sudo {shlex.join(command)}" for command in install_commands(missing))
    advice = f"Install them with: {line}" if line else "Install the packages that provide them."
    raise PlanError(f"Qt needs system files that are missing ({', '.join(missing)}). {advice}")
