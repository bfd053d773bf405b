"""What a new plan starts from. Sites and instruments follow Mancel (2004); the figures are synthetic."""

from datetime import datetime

from netlander.model.plan import Memory, Mode, Orbit, Orbiter, Panel, Plan, Power, Probe, Site
from netlander.model.units import MINUTE
from netlander.resources.sunlight import with_sunlight

SITES = {"NL1": Site(-22, 71), "NL2": Site(35, -132), "NL3": Site(12, -60), "NL4": Site(25, -75)}
# mode, instrument, least and most minutes, W, bit/s
_MODES = (
    ("weather watch", "weather station", 60, 360, 0.3, 42),
    ("field watch", "electric field sensor", 30, 240, 0.38, 8),
    ("magnetic survey", "magnetometer", 60, 240, 0.42, 45),
    ("seismic watch", "seismometers", 60, 300, 0.55, 120),
    ("soil heating", "thermal sensor", 60, 60, 0.9, 17),
    ("geodesy", "radio science", 10, 30, 1.2, 10),
    ("radar sounding", "radar", 5, 60, 2.0, 900),
    ("panorama", "camera", 2, 90, 1.9, 1500),
    ("listening", "microphone", 10, 180, 0.2, 83),
)


def blank(name: str, epoch: datetime, horizon: int) -> Plan:
    return Plan(name, epoch, horizon, (), (), ())


def four_sites(name: str, epoch: datetime, horizon: int) -> Plan:
    modes = (
        Mode(mode, instrument, (least * MINUTE, most * MINUTE), watts, rate)
        for mode, instrument, least, most, watts, rate in _MODES
    )
    probes = (
        Probe(probe, site, Memory(15e6, 15e6, 11e3), Power(6, 6, 1.5, 1.3, 3, (), panel=Panel(2.9, 0.9)))
        for probe, site in SITES.items()
    )
    relay = Orbiter("Relay", Orbit(600, node_local_time_h=10.5))
    return with_sunlight(Plan(name, epoch, horizon, tuple(modes), tuple(probes), (), orbiters=(relay,)))
