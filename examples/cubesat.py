"""What a new plan for a satellite starts from: a 3U imaging CubeSat. All figures are synthetic."""

from datetime import datetime

from netlander.model.plan import Memory, Mode, Panel, Plan, Power, Probe, Satellite, Station, Zone
from netlander.model.plan_file import checked
from netlander.model.times.mars import days_since_j2000
from netlander.model.units import MINUTE
from netlander.resources.satellites.following import follow_orbits

_MODES = (
    Mode(
        "image",
        "camera",
        (3 * MINUTE, 6 * MINUTE),
        4.5,
        2e6,
        zone="images",
        during=("day",),
        outside=("contact",),
    ),
    Mode("star field", "camera", (5 * MINUTE, 10 * MINUTE), 4.0, 2e5, zone="images", during=("night",)),
    Mode(
        "ship signals",
        "AIS receiver",
        (15 * MINUTE, 40 * MINUTE),
        1.5,
        4e4,
        zone="science",
        outside=("contact",),
    ),
    Mode("radiation watch", "dosimeter", (60 * MINUTE, 480 * MINUTE), 0.6, 4e3, zone="science"),
    Mode("unload wheels", "magnetorquers", (20 * MINUTE, 20 * MINUTE), 1.8, excludes=("image", "star field")),
)
_MEMORY = Memory(
    downlink_bps=1e6,
    release="continuous",
    zones=(Zone("images", 2e9, 1.6e9, reserve_bit=1e8), Zone("science", 2.5e8, 2e8, reserve_bit=1e7)),
)
_POWER = Power(
    30.0, 26.0, 8.0, 1.1, 9.0, (), panel=Panel(7.0, 0.95), base_w=4.6, reserve_wh=18.0, final_wh=24.0
)
_STATIONS = (Station("Kiruna", 67.86, 20.96, 400.0, 10.0), Station("Toulouse", 43.56, 1.48, 150.0, 10.0))


def synthetic_orbit(epoch: datetime) -> Satellite:
    """Sun-synchronous at about 520 km, going south over the equator at 10:30 local time."""
    mean_sun_deg = 280.46 + 0.9856474 * days_since_j2000(epoch)
    node_deg = round((mean_sun_deg + 15 * (22.5 - 12)) % 360, 4)
    return Satellite(epoch, 15.15, 0.001, 97.49, node_deg, 90.0, 270.0, 1e-4, attitude="box")


def template(name: str, epoch: datetime, horizon: int) -> Plan:
    probe = Probe("CubeSat", memory=_MEMORY, power=_POWER, satellite=synthetic_orbit(epoch))
    return follow_orbits(checked(Plan(name, epoch, horizon, _MODES, (probe,), (), stations=_STATIONS)))
