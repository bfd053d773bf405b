"""The conditions and local times of a request, in words and as the times that they forbid."""

from netlander.model.plan import Experiment
from netlander.resources.conditions.spans import Cover, gaps_in
from netlander.resources.conditions.windows import Limit, Windows


def _by_mode(windows: Windows, experiment: Experiment) -> dict[str, tuple[Limit, ...]]:
    """A placed run has only its own mode."""
    modes = (experiment.mode, *(() if experiment.placement else experiment.alternatives))
    return {
        mode: tuple(limit for limit in windows.limits(experiment, mode) if limit.kind != "windows")
        for mode in modes
    }


def _in_words(limit: Limit) -> str:
    return f"{limit.kind} {limit.condition}" if limit.condition else str(limit).removeprefix("the ")


def conditions_in_words(windows: Windows, experiment: Experiment) -> str:
    """As in `during day, outside contact`; mode by mode, if those differ. Empty if there are none."""
    if not windows.is_limited(experiment):
        return ""
    words = {mode: ", ".join(map(_in_words, own)) for mode, own in _by_mode(windows, experiment).items()}
    if len(set(words.values())) == 1:
        return words[experiment.mode]
    return "; ".join(f"as {mode}, {own or 'none'}" for mode, own in words.items())


def forbidden_times(windows: Windows, experiment: Experiment, horizon: int) -> Cover:
    """Those at which it cannot be running, in any of its modes."""
    if not (windows.is_limited(experiment) and all(ways := _by_mode(windows, experiment).values())):
        return ()
    return gaps_in((span for limits in ways for span in windows.cover(experiment.probe, limits)), horizon)
