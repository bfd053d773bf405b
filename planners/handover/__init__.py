"""Constellation handovers, after Mancel (2004), chapter 3."""
