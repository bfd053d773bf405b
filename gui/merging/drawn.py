"""A merged plan as the chart can preview it."""

from dataclasses import replace

from netlander.model.plan import Experiment, Mode, Plan, Probe


def as_drawn(merged: Plan, own: Plan) -> Plan:
    """The views need the requests and probes of the open plan under their own numbers.

    So what the merge removes stays, as a candidate or an empty probe. The verdict is the same.
    """
    requests = {e.id: Experiment(e.id, e.probe, e.mode, e.window, selected=False) for e in own.experiments}
    probes = {probe.id: Probe(probe.id) for probe in own.probes}
    modes = {mode.id: Mode(mode.id, mode.instrument, mode.duration) for mode in own.modes}
    return replace(
        merged.without_snapshots,
        experiments=tuple((requests | {e.id: e for e in merged.experiments}).values()),
        probes=tuple((probes | {probe.id: probe for probe in merged.probes}).values()),
        modes=tuple((modes | {mode.id: mode for mode in merged.modes}).values()),
    )
