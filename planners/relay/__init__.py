"""Orbiters: when they are in sight, and which contacts to make."""
