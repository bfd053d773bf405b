"""The report's section on data to Earth."""

from netlander.gui.exchange.report.flow import Column, Flow
from netlander.model.plan import Plan
from netlander.workbench.explain import journeys
from netlander.workbench.queries.delivery import deliveries_of

_COLUMNS = Column("Probe"), *(Column(title, True) for title in journeys.HEADINGS)


def write_delivery(flow: Flow, plan: Plan) -> None:
    if rows := [[name, *journeys.figures(own)] for name, own in deliveries_of(plan)]:
        flow.table("Data to Earth", _COLUMNS, rows, f"{journeys.MEANING} {journeys.caveat(plan)}".strip())
