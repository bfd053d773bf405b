"""Rules for tasks that share a capacity."""
