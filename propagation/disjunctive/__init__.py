"""Rules for tasks that may not overlap."""
