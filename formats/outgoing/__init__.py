"""Writes a plan and its analysis for other people and tools."""
