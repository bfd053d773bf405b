"""The menu items that cut an interval of the energy balances, or join two."""

from functools import partial

from PySide6.QtWidgets import QMenu

from netlander.gui.session import Session
from netlander.resources.daylight import cut_times


def offer(menu: QMenu, session: Session, time: int) -> None:
    """For the probe in focus, while the balances are shown."""
    power, horizon = session.plan.probes[session.selection.probe].power, session.plan.horizon
    if not (power and session.options.shows_balances and 0 < time < horizon):
        return
    cuts = set(cut_times(power, horizon))
    nearest = min(cuts, key=lambda cut: abs(cut - time))
    changes = {f"Cut the energy interval at {session.clock.format(time)}": cuts | {time}}
    if 0 < nearest < horizon:
        changes[f"Remove the cut at {session.clock.format(nearest)}"] = cuts - {nearest}
    for words, new in changes.items():
        menu.addAction(words.replace("&", "&&"), partial(_set_cuts, session, new))


def _set_cuts(session: Session, cuts: set[int]) -> None:
    session.edit(lambda editor: editor.set_intervals(session.selection.probe, tuple(sorted(cuts))))
