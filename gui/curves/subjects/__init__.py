"""What the plots can show: a reservoir, the zones of a memory, or power."""
