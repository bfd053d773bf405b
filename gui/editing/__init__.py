"""Building a plan by hand: forms, tables, the clipboard and snapshots."""
