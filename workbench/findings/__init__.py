"""Conflicts, risks, adjustments and advice, and their wording."""
