"""Every part of a plan as a table that can be edited, without Qt."""
