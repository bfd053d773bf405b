"""A satellite's solar profile, from its panel's rating and its attitude."""

import functools
from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.plan import Attitude, Panel, Profile, Satellite
from netlander.model.units import DAY, MINUTE
from netlander.resources.satellites.track import Track, track_of


class _Law(NamedTuple):
    """`share` of the rating, from the cosines that `Track.sun_from_orbit` orders."""

    share: Callable[[Floats], Floats]
    corners: tuple[int, ...]  # It has a corner where one of these cosines is 0.
    spacing: int  # of the profile's other points


_LAWS: dict[Attitude, _Law] = {
    "sun": _Law(lambda cosines: np.ones_like(cosines[0]), (), DAY),
    "zenith": _Law(lambda cosines: np.maximum(cosines[0], 0), (0,), 2 * MINUTE),
    # A panel of that rating on each face but the one that looks down.
    "box": _Law(lambda cosines: np.maximum(cosines[0], 0) + abs(cosines[1:]).sum(axis=0), (0, 1), 2 * MINUTE),
    # Over all directions, a flat panel shows a quarter of its area.
    "tumbling": _Law(lambda cosines: np.full_like(cosines[0], 0.25), (), DAY),
}


@functools.lru_cache(maxsize=256)
def solar_profile(epoch: datetime, horizon: int, satellite: Satellite, panel: Panel) -> Profile:
    """It is 0 throughout each eclipse, and jumps at its edges. Light from the Earth is left out."""
    track, law = track_of(satellite, epoch, horizon), _LAWS[satellite.attitude]
    marks = np.unique([*range(0, horizon, law.spacing), *_corners(track, law)])
    points = [(0, 0.0)] if not track.sunlit or track.sunlit[0][0] else []
    for dawn, dusk in track.sunlit:
        times = np.array([dawn, *marks[marks.searchsorted(dawn, "right") : marks.searchsorted(dusk)], dusk])
        sun = track.sun_from_orbit(times.astype(np.float64))
        distance = np.linalg.norm(sun, axis=0)
        watts = np.nan_to_num(panel.rating_w * panel.degradation * law.share(sun / distance) / distance**2)
        lit = [(time, float(f"{level:.5g}")) for time, level in zip(times.tolist(), watts, strict=True)]
        points += [(dawn, 0.0)] * (dawn > 0) + lit + [(dusk, 0.0)] * (dusk < horizon)
    return tuple(dict.fromkeys(points))


def _corners(track: Track, law: _Law) -> list[int]:
    def cosine(axis: int, times: Floats) -> Floats:
        row: Floats = track.sun_from_orbit(times)[axis]
        return row

    spans = (
        span for axis in law.corners for span in track.where(functools.partial(cosine, axis), law.spacing)
    )
    return [time for span in spans for time in span]
