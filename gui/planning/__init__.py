"""The planners in the window: running them, previewing what they propose, and relay contacts."""
