"""Sets of closed time intervals. A *cover* is in order, and none of its spans lies inside another."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import itemgetter

Span = tuple[int, int]
Cover = tuple[Span, ...]


def cover_of(spans: Iterable[Span]) -> Cover:
    """Spans that overlap stay apart, so a run lies inside one of these if it lies inside one of `spans`."""
    kept: list[Span] = []
    for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
        if not kept or end > kept[-1][1]:
            kept.append((start, end))
    return tuple(kept)


def union_of(spans: Iterable[Span]) -> Cover:
    """Spans that overlap or touch become one."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return tuple(joined)


def gaps_in(spans: Iterable[Span], horizon: int) -> Cover:
    """The rest of the time from 0 to the horizon. A span of no length takes none of it."""
    taken = union_of((start, end) for start, end in spans if start < end)
    edges = [0, *(min(max(time, 0), horizon) for span in taken for time in span), horizon]
    return tuple((start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end)


def meeting(cover: Cover, start: int, end: int) -> Cover:
    """The spans that have a moment from `start` to `end`."""
    return cover[bisect_left(cover, start, key=itemgetter(1)) : bisect_right(cover, end, key=itemgetter(0))]


def within(cover: Cover, start: int, end: int) -> list[Span]:
    """The same, cut to that stretch."""
    return [(max(first, start), min(last, end)) for first, last in meeting(cover, start, end)]


def common_to(one: Cover, other: Cover) -> Cover:
    return cover_of(part for span in one for part in within(other, *span))


def holds(cover: Cover, start: int, end: int) -> bool:
    """Whether a run lies inside one of the spans."""
    before = bisect_right(cover, start, key=itemgetter(0))
    return before > 0 and end <= cover[before - 1][1]
