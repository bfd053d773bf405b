"""Reads other people's files into a plan."""
