#!/usr/bin/env python3
"""Sets Netlander up in its own environment, and runs it.

python3 run.py                  open the window on the bundled example
python3 run.py test [ARGS]      run the tests; ARGS go to pytest
python3 run.py lint             run ruff, mypy and the check of the layers
python3 run.py benchmark NAME   run benchmarks/NAME.py
python3 run.py ARGS             run `netlander ARGS`
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "netlander-installed"
OLDEST_PYTHON = (3, 11)
EXTRAS = {"test": "test", "lint": "lint", "benchmark": "test"}
LIBRARIES = """
import sys
from netlander.desktop import PlanError, use_offscreen_qt
try:
    use_offscreen_qt()
except PlanError as error:
    sys.exit(str(error))
"""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def fingerprint() -> str:
    """The install links each source file, so it is repeated when one is added or replaced."""
    import tomllib

    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    folders = tomllib.loads(project)["tool"]["setuptools"]["package-dir"].values()
    files = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file()]
    names = sorted(f"{path}:{path.stat().st_ino}" for path in files if "__pycache__" not in path.parts)
    return hashlib.sha256("\n".join([project, *names]).encode(errors="replace")).hexdigest()


def set_up(extra: str | None) -> None:
    is_usable = PYTHON.exists() and STAMP.exists()
    known, *extras = STAMP.read_text().split() or [""] if is_usable else [""]
    if known == fingerprint() and extra in (None, *extras) and (ROOT / "build").exists():
        return
    if not is_usable:
        say("Setting up Netlander in .venv. This takes a minute or two, once.")
        if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)], stdout=sys.stderr):
            sys.exit("Could not make the environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
    extras = sorted({*extras, *([extra] if extra else [])})
    target = f".[{','.join(extras)}]" if extras else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    options = ["--editable", target, "--config-settings", "editable_mode=strict"]
    result = subprocess.run([*pip, *options], cwd=ROOT, capture_output=True, text=True, errors="replace")
    if result.returncode:
        sys.exit(f"{result.stdout}{result.stderr}Could not install the dependencies; pip says why above.")
    STAMP.write_text(" ".join([fingerprint(), *extras]))


def tool(*arguments: str) -> int:
    return subprocess.call([str(PYTHON), *arguments], cwd=ROOT)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Netlander needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    command = arguments[0] if arguments else ""
    set_up(EXTRAS.get(command))
    os.environ.setdefault("NETLANDER_INSTALL_LIBRARIES", "1")
    if command == "test":
        in_parallel = ["-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
        return tool("-c", LIBRARIES) or tool("-m", "pytest", *(arguments[1:] or in_parallel))
    if command == "lint":
        layers = "from importlinter.cli import lint_imports_command as check; check()"
        checks = (
            ["ruff", "check"],
            ["ruff", "format", "--check"],
            ["mypy", "-p", "netlander"],
            ["mypy", "run.py"],
        )
        return max(*(tool("-m", *check) for check in checks), tool("-c", layers))
    if command == "benchmark":
        os.environ["PYTHONPATH"] = str(ROOT)
        names = sorted(
            path.stem for path in ROOT.glob("benchmarks/*.py") if "__main__" in path.read_text("utf-8")
        )
        if arguments[1:2] not in ([name] for name in names):
            sys.exit(f"Name a benchmark: {', '.join(names)}.")
        return subprocess.call([str(PYTHON), "-m", f"benchmarks.{arguments[1]}", *arguments[2:]])
    line = [str(PYTHON), "-P", "-m", "netlander", *arguments]
    if os.name == "nt":
        return subprocess.call(line)
    return os.execv(PYTHON, line)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
