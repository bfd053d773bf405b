"""Changes to a plan, as plain data."""
