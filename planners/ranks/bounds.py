"""How full the fullest zone must get, whatever the ranks."""

import numpy as np

from netlander.model.arrays import Floats
from netlander.planners.ranks.downlink import Downlink, Levels
from netlander.propagation.jit import lean_kernel

_MOST_TERMS = 3e8  # Past this, only some of the stretches are tried.


def with_whole_link(link: Downlink) -> Levels:
    """The levels if each zone had the link to itself."""
    gains = np.cumsum((link.writes - link.rate[:, None]) * link.seconds[:, None], axis=0) + link.initial
    held = gains - np.minimum(np.minimum.accumulate(gains, axis=0), 0)
    return Levels(np.maximum(held.max(axis=0), link.initial), held[-1])


def with_any_sharing(link: Downlink, known: float) -> float:
    """The least share if the link could be split at will, or `known` if that is more.

    In any stretch, what the zones cannot hold of their new data must be sent. This is Horn's test.
    """
    stride = 1 + int(len(link.seconds) * link.writes.size / 2 / _MOST_TERMS)
    return _raise_share(link, known, stride, np.zeros(len(link.capacity)))


@lean_kernel
def _raise_share(link: Downlink, share: float, stride: int, written: Floats) -> float:
    for first in range(0, len(link.seconds), stride):
        sent = 0.0
        for zone in range(len(written)):
            written[zone] = 0.0 if first else link.initial[zone]
        for cell in range(first, len(link.seconds)):
            sent += link.rate[cell] * link.seconds[cell]
            for zone in range(len(written)):
                written[zone] += link.writes[cell, zone] * link.seconds[cell]
            while True:
                data = room = 0.0
                for zone in range(len(written)):
                    if link.capacity[zone] > 0 and written[zone] > share * link.capacity[zone]:
                        data += written[zone]
                        room += link.capacity[zone]
                if room == 0 or (data - sent) / room <= share:
                    break
                share = (data - sent) / room
    return share
