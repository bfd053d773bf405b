"""Satellites in Earth orbit: their eclipses, solar power and passes, from element sets by SGP4.

Other packages import `following` freely.
They import the rest, and with it sgp4, only for a plan that has a satellite.
"""
