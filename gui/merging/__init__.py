"""Comparing the open plan with a file, and merging a colleague's copy into it."""
