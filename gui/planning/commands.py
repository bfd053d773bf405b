"""The Planners menu: each entry asks its few questions, and starts its planner."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

from netlander.gui.actions.command import Command
from netlander.gui.editing.forms import Form, choice
from netlander.gui.host import Host
from netlander.model.errors import PlanError
from netlander.model.units import MINUTE, SECOND
from netlander.model.values import DURATION, FLAG, NUMBER, optional, quantity
from netlander.planners.completion.options import CompletionOptions, Objective
from netlander.planners.relay.rules import Rules
from netlander.workbench.tables.table import Column, Values

TIME_LIMIT = Column("time", "Time limit", DURATION, "It can be stopped sooner, and keeps the best so far")
_ALL, _SOME = "Place all that floats", "Place only the selection"
_FAIR = "Choose what to keep, for the worst-served team first"
_GOALS: dict[str, Objective] = {
    _ALL: "feasible",
    _SOME: "feasible",
    "Choose what to keep, for the greatest priority": "priority",
    _FAIR: "fair",
    "Place all that floats, to end as early as possible": "makespan",
}


def ask(
    host: Host,
    title: str,
    words: str,
    columns: Sequence[Column],
    first: Values,
    start: Callable[[Values], object],
) -> None:
    """A form opens with what was last given to it."""

    def go(values: Values) -> None:
        start(values)
        host.answers[title] = values

    Form(host.window, host.session, title, words).fill(columns, first | host.answers.get(title, {}), go)


def _complete(host: Host) -> None:
    plan = host.session.plan.without_snapshots
    chosen = [
        e.id for e in map(plan.experiments.__getitem__, host.session.selection.tasks) if e.state == "floating"
    ]

    def start(values: Values) -> None:
        only = chosen if values["goal"] == _SOME else None
        options = CompletionOptions(_GOALS[values["goal"]], values["is_quick"], only, values["stretches"])
        if options.is_quick and options.is_choosing:
            raise PlanError("the quick search does not choose what to keep")
        host.timeline.proposal_bar.start(
            "Complete the plan",
            "completion.completing.complete",
            plan,
            options,
            seconds=values["time"] / SECOND,
        )

    is_offered = {_SOME: chosen, _FAIR: plan.all_teams}
    goals = choice("goal", "Goal", *(goal for goal in _GOALS if is_offered.get(goal, True)))
    stretch = Column("stretches", "Stretch: then lengthen the new runs as far as the rules allow", FLAG)
    quick = Column("is_quick", "Quick: search by propagation alone, which proves nothing", FLAG)
    ask(
        host,
        "Complete the plan",
        "What is placed stays where it is.",
        (goals, TIME_LIMIT, stretch, quick),
        {"time": MINUTE, "stretches": True},
        start,
    )


def _contacts(host: Host) -> None:
    plan = host.session.plan.without_snapshots
    party = "a station" if plan.is_in_earth_orbit else "an orbiter"

    def start(values: Values) -> None:
        rules = Rules(**{key: value for key, value in values.items() if key != "time"})
        host.session.options.set_relay_rules(plan, rules)
        host.timeline.proposal_bar.start(
            "Choose contacts", "relay.planning.plan_contacts", plan, rules, seconds=values["time"] / SECOND
        )

    columns = (
        Column("step", "Step", DURATION, "Contacts start and end on this grid"),
        Column("least", "Shortest contact", DURATION),
        Column("reconfiguration", "Reconfiguration", DURATION, f"Between any two contacts of {party}"),
        Column("daily_limit", "Most for a probe in 24 h", DURATION),
        Column(
            "least_per_sol", f"Least for a probe a {plan.day_name}", DURATION, "Comes before the other aims"
        ),
        TIME_LIMIT,
        Column("is_fair", f"First raise the least time of any {plan.day_name} and probe", FLAG),
        Column("is_for_volume", "Carry the most bits, rather than take the most time", FLAG),
        Column(
            "spares_batteries", "Empty no battery, given the placed runs (reserves are always kept)", FLAG
        ),
    )
    words = "For the greatest total time. Locked contacts stay, and the others are replaced."
    if plan.now is not None:
        words += " Those that have begun or are missed stay too."
    ask(
        host,
        "Choose contacts with stations" if plan.is_in_earth_orbit else "Choose contacts",
        words,
        columns,
        asdict(host.session.options.relay_rules(plan)) | {"time": MINUTE},
        start,
    )


def _visibility(host: Host) -> None:
    def start(values: Values) -> None:
        host.timeline.proposal_bar.start(
            "Compute visibility",
            "geometry.plan_visibility",
            host.session.plan.without_snapshots,
            values["least"],
            values["by_day"],
        )

    if host.session.plan.is_in_earth_orbit:  # Each station has its own least elevation.
        start({"least": None, "by_day": False})
        return
    columns = (
        Column("least", "Least elevation", quantity("°")),
        Column("by_day", "Only in daylight at the site", FLAG),
    )
    ask(
        host,
        "Compute visibility",
        "From the orbits and the sites in the set-up.",
        columns,
        {"least": 20.0, "by_day": True},
        start,
    )


def _sunlight(host: Host) -> None:
    plan, everyone = host.session.plan.without_snapshots, "All probes"

    def start(values: Values) -> None:
        only = None if values["whose"] == everyone else values["whose"]
        host.timeline.proposal_bar.start(
            "Compute solar power", "geometry.plan_sunlight", plan, only, values["rating"], values["factor"]
        )

    columns = (
        choice("whose", "For", everyone, *(probe.id for probe in plan.probes)),
        Column("rating", "Panel rating", optional(quantity("W")), "Empty: each probe's own"),
        Column("factor", "Degradation factor", optional(NUMBER), "From 0 to 1. Empty: each probe's own"),
    )
    words = "The rating is a level panel's power under an overhead sun, at Mars's mean distance."
    if plan.is_in_earth_orbit:
        words = "The rating is one panel's power when it faces the sun. Its attitude is under Satellites."
    ask(host, "Compute solar power", words, columns, {}, start)


def is_free(host: Host) -> bool:
    return host.session.preview.planner is None


COMMANDS = (
    Command("complete", "&Complete the plan…", _complete, "Ctrl+Return", "planner", is_free),
    Command("mend", "&Mend the plan", lambda host: host.timeline.proposal_bar.mend(), is_enabled=is_free),
    Command(
        "plan-contacts",
        "Choose &relay contacts…",
        _contacts,
        "",
        "",
        is_free,
        title_in_earth_orbit="Choose g&round contacts…",
    ),
    Command("plan-visibility", "Compute &visibility…", _visibility, "", "", is_free),
    Command("plan-sunlight", "Compute &solar power…", _sunlight, "", "", is_free),
    Command(
        "stop-planner",
        "S&top the planner",
        lambda host: host.timeline.proposal_bar.runner.stop(),
        "Ctrl+.",
        "",
        lambda host: host.timeline.proposal_bar.runner.is_running,
    ),
    Command(
        "accept",
        "&Accept the proposal",
        lambda host: host.timeline.proposal_bar.accept(),
        "Ctrl+Shift+Return",
        "",
        lambda host: host.timeline.proposal_bar.can_accept,
    ),
    Command(
        "discard",
        "&Discard the proposal",
        lambda host: host.timeline.proposal_bar.discard(),
        "Ctrl+Shift+Backspace",
        "",
        lambda host: not host.timeline.proposal_bar.isHidden(),
    ),
)
