"""Work that has no view: files, autosave, errors and child processes."""
