"""The temporal network and the scheduling rules. Knows tasks, bounds and reasons; nothing of Mars."""
