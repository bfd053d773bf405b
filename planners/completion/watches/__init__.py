"""Lengthens the runs of variable duration in a completion (Mancel 2004, 4.3.4.1)."""
