"""The subcommands. Each imports what it needs when it runs, so that the window opens at once."""
