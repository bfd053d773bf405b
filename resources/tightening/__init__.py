"""Narrower curves, from knowing which tasks never overlap."""
