"""Questions about an analysis that a view or a report asks."""
