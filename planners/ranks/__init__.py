"""Chooses the ranks of memory zones on contacts: the overlapping memory dumping problem."""
