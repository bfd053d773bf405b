"""Names one reservoir, in a way that lasts through edits of the plan."""

from typing import NamedTuple


class ReservoirId(NamedTuple):
    """`kind` is a `Kind.key`. `name` tells apart several of one kind on a probe; a lone one needs none."""

    probe: str
    kind: str
    name: str = ""

    @property
    def key(self) -> str:
        """Its key among the reservoirs of its probe, in reports and exports."""
        return f"{self.kind}:{self.name}" if self.name else self.kind

    def named(self, words: str) -> str:
        """Words for its kind, followed by its name if it has one."""
        return f"{words} ({self.name})" if self.name else words
