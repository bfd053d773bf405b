"""Mends an infeasible plan with the fewest drops, then the fewest changes, then the smallest."""
