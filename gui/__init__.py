"""The window. Views draw an analysis and send edits; they hold no plan logic."""
