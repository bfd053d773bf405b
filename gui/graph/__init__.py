"""The distance graph."""
