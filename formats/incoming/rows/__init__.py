"""Turns the rows of a table into parts of a plan."""
