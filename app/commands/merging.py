"""`netlander diff` and `netlander merge`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from netlander.commands.common import AddCommand, read_plan, say_lines
from netlander.formats.saving import require_replaceable, save_plan
from netlander.model import collector
from netlander.model.files import naming, read_text
from netlander.model.merging.clashes import Clash
from netlander.model.merging.sentences import Sentence, account, clash_rows, difference, folded
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.waivers import waivers_of, with_waivers
from netlander.model.wording import counted
from netlander.workbench.edits.merging import keeping, merge_of

CLASHED = 1
NO_BASE = "There is no base: what only one side has is kept, and any other difference is a clash."


def declare(add: AddCommand) -> None:
    diff = add("diff", "say what changed between two plans", _diff)
    diff.add_argument("old", metavar="OLD")
    diff.add_argument("new", metavar="NEW")
    _add_wording(diff)

    merge = add("merge", "merge two edited copies of a plan; exit status 1 names what both changed", _merge)
    merge.add_argument("base", metavar="BASE", help="the plan that both started from; an empty file if none")
    merge.add_argument("ours", metavar="OURS", help="it stays in force at a clash")
    merge.add_argument("theirs", metavar="THEIRS")
    merge.add_argument("-o", "--output", required=True, metavar="OUT", help="it may be OURS")
    merge.add_argument("--check", action="store_true", help="print the verdict of the result too")
    _add_wording(merge)


def _add_wording(command: ArgumentParser) -> None:
    command.add_argument("--all", action="store_true", help="list every one of a mass of like changes")
    systems = [system.value for system in TimeSystem]
    command.add_argument("--time", choices=systems, default="utc", help="how times are told")


def _lines(found: Sequence[Sentence], arguments: Namespace) -> list[str]:
    whole = [each.words for each in found]
    if arguments.all or len(short := folded(found)) == len(whole):
        return whole
    return [*short, f"{counted(len(whole), 'change')} in all; --all lists them."]


@collector.paused()
def _diff(arguments: Namespace) -> int:
    old, new = read_plan(arguments.old), read_plan(arguments.new)
    found = difference(old, new, Clock.of(new, TimeSystem(arguments.time)))
    say_lines(*_lines(found, arguments) or ["The plans are the same."])
    return 0


@collector.paused()
def _merge(arguments: Namespace) -> int:
    with naming(arguments.base):
        has_base = bool(read_text(Path(arguments.base)).strip())
    base = read_plan(arguments.base) if has_base else None
    ours, theirs = read_plan(arguments.ours), read_plan(arguments.theirs)
    require_replaceable(arguments.output)
    merge = merge_of(base, ours, theirs)
    merged = merge.settled()
    plan, clock = merged.plan, Clock.of(merged.plan, TimeSystem(arguments.time))
    lines = [*([] if base else [NO_BASE]), *_lines(account(merged, clock), arguments)]
    lines += (line for clash in merge.clashes for line in _clash_lines(clash, clock))
    if merge.clashes:
        plan, name = keeping(plan, theirs, "Theirs")
        count = f"{len(merge.clashes):,} clash{'es' if merge.clashes[1:] else ''}"
        lines.append(
            f'Merged, with {count}. There, ours is in force; their plan is kept as the snapshot "{name}".'
        )
    else:
        lines.append("Merged, with no clash.")
    save_plan(plan, arguments.output)
    say_lines(*lines)
    if arguments.check:
        from netlander.workbench.engine import Engine

        say_lines(f"Verdict: {with_waivers(Engine(plan).analysis.verdict, waivers_of(plan))}.")
    return CLASHED if merge.clashes else 0


def _clash_lines(clash: Clash, clock: Clock) -> list[str]:
    rows = clash_rows(clash, clock)
    return [
        f"Clash. {clash.reason}",
        *(f"  {r.title}: base {r.base}; ours {r.ours}; theirs {r.theirs}" for r in rows),
    ]
