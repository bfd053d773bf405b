"""Replanning from now: the clock, measurements, and what really happened."""
