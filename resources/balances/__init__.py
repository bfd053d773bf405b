"""Mancel's interval balances, and their advice."""
