"""The parts of a session's state. Each has a `changed` signal, and is changed only by its own methods."""
