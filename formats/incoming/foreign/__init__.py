"""The plans of other tools."""
