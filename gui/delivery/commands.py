"""The commands that ask for data to be followed to Earth."""

from netlander.gui.actions.command import Command
from netlander.gui.delivery.panel import PANEL
from netlander.gui.host import Host


def _is_followed(host: Host) -> bool:
    return host.session.options.follows_data(host.session.plan)


def _has_memory(host: Host) -> bool:
    return any(probe.memory for probe in host.session.plan.probes)


def _open(host: Host) -> None:
    host.session.options.set_follows_data(True)
    host.go_to(PANEL.title)


COMMANDS = (
    Command("data-to-earth", "Data to &Earth", _open, is_enabled=_has_memory),
    Command(
        "follow-data",
        "Follow the selection's data to Eart&h",
        lambda host: host.session.options.set_follows_data(not _is_followed(host)),
        is_enabled=_has_memory,
        is_checked=_is_followed,
    ),
)
