"""Commands as data, and the menus that are built from them."""
