"""What a new plan starts from. Sites and instruments follow Mancel (2004); the figures are synthetic."""

from datetime import datetime

from netlander.model.plan import Heater, Memory, Mode, Orbit, Orbiter, Panel, Plan, Power, Probe, Site
from netlander.model.units import MINUTE
from netlander.resources.sunlight import with_sunlight

SITES = {
    "NL1": Site(-22.0, 71.0),
    "NL2": Site(35.0, -132.0),
    "NL3": Site(12.0, -60.0),
    "NL4": Site(25.0, -75.0),
}
# mode, instrument, least and most minutes, W, bit/s
_MODES = (
    ("weather watch", "weather station", 60, 360, 0.3, 42.0),
    ("field watch", "electric field sensor", 30, 240, 0.38, 8.0),
    ("magnetic survey", "magnetometer", 60, 240, 0.42, 45.0),
    ("seismic watch", "seismometers", 60, 300, 0.55, 120.0),
    ("soil heating", "thermal sensor", 60, 60, 0.9, 17.0),
    ("geodesy", "radio science", 10, 30, 1.2, 10.0),
    ("radar sounding", "radar", 5, 60, 2.0, 900.0),
    ("panorama", "camera", 2, 90, 1.9, 1500.0),
    ("listening", "microphone", 10, 180, 0.2, 83.0),
)
_DURING = {"panorama": ("day",)}
_OUTSIDE = {"listening": ("contact",)}
_POWER = Power(
    7.5,
    7.5,
    1.5,
    1.3,
    3.0,
    (),
    panel=Panel(2.9, 0.9),
    reserve_wh=0.6,
    final_wh=2.0,
    heater=Heater(0.04, 0.02),
)
_MEMORY = Memory(
    capacity_bit=15e6, initial_free_bit=15e6, downlink_bps=11e3, reserve_bit=5e5, final_free_bit=2e6
)


def blank(name: str, epoch: datetime, horizon: int) -> Plan:
    return Plan(name, epoch, horizon, (), (), ())


def four_sites(name: str, epoch: datetime, horizon: int) -> Plan:
    modes = (
        Mode(
            mode,
            instrument,
            (least * MINUTE, most * MINUTE),
            watts,
            rate,
            during=_DURING.get(mode, ()),
            outside=_OUTSIDE.get(mode, ()),
        )
        for mode, instrument, least, most, watts, rate in _MODES
    )
    probes = (Probe(probe, site, _MEMORY, _POWER) for probe, site in SITES.items())
    relay = Orbiter("Relay", Orbit(600.0, node_local_time_h=10.5))
    return with_sunlight(Plan(name, epoch, horizon, tuple(modes), tuple(probes), (), orbiters=(relay,)))
