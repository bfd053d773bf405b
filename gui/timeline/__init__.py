"""The middle of the window, and the time axis that its views share."""
