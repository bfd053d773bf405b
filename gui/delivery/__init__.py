"""Data to Earth in the window: its panel, its commands, and what it adds to the Inspector."""
