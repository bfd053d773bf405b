"""The entries of imaging, handovers and aircraft approach in the Planners menu."""

from dataclasses import replace
from pathlib import Path

from netlander.examples import example_file
from netlander.formats.incoming.grids.sheet import Choices
from netlander.gui.actions.command import Command
from netlander.gui.editing.forms import FILE, choice
from netlander.gui.host import Host
from netlander.gui.missions import table_options
from netlander.gui.missions.approach_dialog import ApproachDialog
from netlander.gui.missions.strip_map import show_imaging
from netlander.gui.planning.commands import TIME_LIMIT, ask, is_free
from netlander.model.errors import PlanError
from netlander.model.times.dates import parse_date
from netlander.model.units import HOUR, MINUTE, SECOND
from netlander.model.values import DURATION, FLAG, NAME, NUMBER, WHOLE, optional, quantity
from netlander.planners.handover.problem import SKYBRIDGE, Source, Terms
from netlander.planners.imaging.as_plan import to_plan
from netlander.planners.imaging.instance import Options, load_instance, load_solution
from netlander.planners.monitor import Proposal
from netlander.workbench.tables.table import Column, Values

_WALKER, _ELEMENTS, _WINDOWS = (
    "A Walker pattern",
    "A file of element sets (TLE or OMM)",
    "A file of visibility windows",
)


def _imaging(host: Host) -> None:
    def start(values: Values) -> None:
        instance, is_linear = (
            load_instance(values["instance"] or example_file("imaging.txt")),
            values["gain"] == "Linear",
        )

        def take(proposal: Proposal) -> bool:
            if is_open := bool(proposal.plan and host.documents.start(proposal.plan)):
                show_imaging(host, instance, is_linear, proposal.bound)
            return is_open

        if values["solution"]:
            take(Proposal("found", "", to_plan(instance, load_solution(instance, values["solution"]))))
        else:
            options = Options(is_linear, ("cycles",) if values["bounds"] else ())
            host.timeline.proposal_bar.start(
                "Imaging",
                "imaging.planning.plan_imaging",
                instance,
                options,
                seconds=values["time"] / SECOND,
                take=take,
            )

    columns = (
        Column("instance", "Instance", FILE, "Empty: a synthetic example"),
        Column("solution", "Solution to open", FILE, "Empty: search for one"),
        choice("gain", "Gain", "Piecewise", "Linear"),
        TIME_LIMIT,
        Column("bounds", "Then bound the gain by column generation, for as long again", FLAG),
    )
    words = "Chooses and orders the strips of a ROADEF 2003 instance. The result opens as a new plan."
    ask(host, "Agile-satellite imaging", words, columns, {"time": 10 * SECOND}, start)


def _handovers(host: Host) -> None:
    def start(values: Values) -> None:
        file: Path | None = values["file"]
        if (values["kind"] == _WALKER) != (file is None):
            raise PlanError(
                "choose a file"
                if file is None
                else "a Walker pattern needs no file; choose what the file holds"
            )
        windows, elements = (file if values["kind"] == kind else None for kind in (_WINDOWS, _ELEMENTS))
        gateways, horizon = (
            values["gateways"] or example_file("gateways.csv"),
            values["horizon"] and values["horizon"] // SECOND,
        )
        source = Source(
            windows,
            values["walker"],
            values["altitude"],
            elements,
            gateways,
            values["least"],
            values["start"] and parse_date(values["start"]),
            horizon,
        )
        terms = Terms(-(-values["double"] // SECOND), -(-values["link"] // SECOND), values["antennas"])

        def take(proposal: Proposal) -> bool:
            return bool(proposal.plan and host.documents.start(proposal.plan))

        def plan_with(choices: Choices) -> None:
            host.timeline.proposal_bar.start(
                "Handovers",
                "handover.planning.plan_handovers",
                replace(source, choices=choices),
                terms,
                seconds=values["time"] / SECOND,
                take=take,
            )

        if values["has_choices"]:
            table_options.ask_for_choices(host, plan_with)
        else:
            plan_with(Choices())

    columns = (
        choice("kind", "Constellation", _WALKER, _ELEMENTS, _WINDOWS),
        Column("file", "File", FILE),
        Column("walker", "Pattern", NAME, "inclination:satellites/planes/phasing"),
        Column("altitude", "Altitude (km)", NUMBER),
        Column("gateways", "Gateways", FILE, "Empty: 200 synthetic ones"),
        Column("least", "Least elevation", quantity("°"), "For gateways with no mask of their own"),
        Column("start", "Start (UTC)", optional(NAME), "Empty: as the file goes"),
        Column("horizon", "Horizon", optional(DURATION), "Empty: 10 h, or as the windows go"),
        Column("double", "Double visibility", DURATION),
        Column("link", "Shortest link", DURATION, "Besides its two handovers"),
        Column("antennas", "Antennas a satellite", optional(WHOLE), "Empty: no limit"),
        TIME_LIMIT,
        Column("has_choices", "Then choose how the table is read: columns, zone, encoding…", FLAG),
    )
    first = {"walker": SKYBRIDGE, "altitude": 1457.0, "least": 10.0, "horizon": HOUR, "antennas": 18}
    first |= {"double": MINUTE, "link": 2 * MINUTE, "time": 30 * SECOND}
    ask(
        host,
        "Constellation handovers",
        "Keeps every gateway linked, with the fewest handovers. The result opens as a new plan.",
        columns,
        first,
        start,
    )


COMMANDS = (
    Command("imaging", "Agile-satellite &imaging…", _imaging, "", "", is_free),
    Command("handovers", "Constellation &handovers…", _handovers, "", "", is_free),
    Command("approach", "Aircraft a&pproach…", lambda host: ApproachDialog(host.window, host.session).show()),
)
