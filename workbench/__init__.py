"""Applies edits, runs the rules to a fixpoint, words the findings and keeps the undo history."""
