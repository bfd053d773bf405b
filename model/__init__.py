"""The plan as immutable data, its file, its edits and its units."""
