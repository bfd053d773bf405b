"""Reservoirs, such as memory and batteries: their supplies, level bounds, balances and deductions."""
