"""Agile-satellite imaging: the ROADEF 2003 problem, after Mancel (2004), chapters 5 and 7."""
