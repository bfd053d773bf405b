"""Every docked panel, in the order of the menus."""

from typing import Any

from netlander.gui.delivery import panel as delivery_panel
from netlander.gui.editing import snapshots_panel
from netlander.gui.graph import panel as graph_panel
from netlander.gui.panels import (
    findings_panel,
    inspector,
    order_panel,
    requests_panel,
    trace_panel,
)
from netlander.gui.panels.panel import Panel
from netlander.gui.planning import contacts_panel, notes_panel
from netlander.gui.teams import teams_panel, trades_panel
from netlander.gui.waivers import panel as waivers_panel

PANELS: tuple[Panel[Any], ...] = (
    requests_panel.PANEL,
    inspector.PANEL,
    graph_panel.PANEL,
    findings_panel.PANEL,
    order_panel.PANEL,
    trace_panel.PANEL,
    contacts_panel.PANEL,
    delivery_panel.PANEL,
    snapshots_panel.PANEL,
    teams_panel.PANEL,
    trades_panel.PANEL,
    waivers_panel.PANEL,
    notes_panel.PANEL,
)
