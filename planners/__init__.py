"""Solvers. Each makes a proposal, which the operator accepts or discards."""
