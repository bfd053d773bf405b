"""Other file formats, one a module."""
