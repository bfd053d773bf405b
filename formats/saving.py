"""Writes a plan where the operator asks, but never over another kind of file."""

import os
import re
from pathlib import Path

from netlander.model import plan_file
from netlander.model.errors import PlanError
from netlander.model.files import decode, read_bytes
from netlander.model.plan import Plan

_OUR_FORMAT = re.compile(rf'"format"\s*:\s*"{plan_file.FORMAT}"')


def save_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    require_replaceable(path)
    plan_file.save(plan, path)


def require_replaceable(path: str | os.PathLike[str]) -> None:
    """A plan may take the place of a Netlander plan, even a damaged one, or of an empty file."""
    if Path(path).is_file() and not _is_ours_or_empty(Path(path)):
        raise PlanError(
            f"{os.fspath(path)}: this file is not a Netlander plan, and would be replaced by one; "
            "choose another name, or remove the file first"
        )


def _is_ours_or_empty(path: Path) -> bool:
    try:
        text = decode(read_bytes(path), "latin-1").strip()
    except PlanError:
        return False
    try:
        document = plan_file.parse_json(text)
    except PlanError:
        return not text or (text.startswith("{") and bool(_OUR_FORMAT.search(text)))
    return isinstance(document, dict) and document.get("format") == plan_file.FORMAT
