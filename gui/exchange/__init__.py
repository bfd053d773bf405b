"""Importing, exporting, pictures and the report."""
