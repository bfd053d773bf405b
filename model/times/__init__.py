"""Time systems: elapsed time, calendar dates and Mars time."""
