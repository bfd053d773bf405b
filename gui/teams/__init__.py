"""Teams in the window: their accounts, and the trades between them."""
