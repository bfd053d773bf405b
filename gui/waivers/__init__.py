"""Waiving rules, and locking runs, from the window."""
