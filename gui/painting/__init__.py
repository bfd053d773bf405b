"""Drawing helpers, colours, and caches of pictures and text widths."""
