"""Runs the chosen parts of a benchmark, each of which says whether its targets are met."""

from collections.abc import Callable, Iterable


def run_parts(names: Iterable[str], meets_targets: Callable[[str], bool]) -> int:
    """Gives the exit status."""
    missed = []
    for name in names:
        print(name, flush=True)
        if not meets_targets(name):
            missed.append(name)
    print(f"MISSED: {', '.join(missed)}" if missed else "Every target is met.")
    return bool(missed)
