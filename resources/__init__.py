"""Memory and energy: simulation, envelopes, interval balances and their deductions."""
