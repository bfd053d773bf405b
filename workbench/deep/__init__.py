"""The deep analysis: costly rules, shaving and tighter curves, under a time limit."""
