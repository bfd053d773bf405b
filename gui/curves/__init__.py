"""The memory and energy curves."""
