"""Finishes a plan: dates for what floats, and which requests to keep."""
