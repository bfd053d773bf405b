"""The causes of conflicts, and the search for repairs."""
