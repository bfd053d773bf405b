"""Reservoirs: amounts that experiments use up and that are refilled, such as free memory or battery charge.

A reservoir has an identity (`ReservoirId`), a description that it shares with others like it (`Kind`), and a
capacity and refills (`Supply`). To add a kind, subclass `Kind` in a new module here, as `memory` and
`battery` do, and list it in `registry.KINDS`. Code elsewhere asks the kind or the supply, and names no kind.
"""
