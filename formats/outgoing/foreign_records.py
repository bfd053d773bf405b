"""What the writers for PlanDev and Open MCT share: each request's record as it came, and our marks."""

from collections.abc import Mapping

from netlander.formats.incoming.foreign.activities import Record
from netlander.model.origins import Origin, Tool, unpacked
from netlander.model.plan import Experiment, Plan


class ForeignRecords:
    def __init__(self, plan: Plan, tool: Tool, stamp: Mapping[str, str]) -> None:
        self._stamp = stamp
        self.modes = {mode.id: mode for mode in plan.modes}
        self.source = next((source for source in plan.sources if source.tool == tool), None)
        self.placed = {e.id: (e, *e.placement) for e in plan.experiments if e.placement}
        self.origins: dict[str, Origin] = {
            e.id: e.origin for e in plan.experiments if e.origin and e.origin.tool == tool
        }
        self.given: dict[str, Record] = {name: unpacked(own.record) for name, own in self.origins.items()}

    def keepers(self, key: str, is_unique: bool) -> set[str]:
        """The requests that keep the id under `key`. Of an activity and its copies, that is the original."""
        keepers, source = dict[object, str](), self.source and self.source.name
        origins = self.origins.items()
        for name, own in sorted(
            origins, key=lambda each: (each[1].source != source, each[1].request != each[0])
        ):
            if (number := self.given[name].get(key)) is not None:
                # A file that used one id twice gets both back, if its tool allows that.
                scope = None if is_unique or own.source != source else own.request
                is_taken = own.source != source and (repr(number), None) in keepers
                if not is_taken and keepers.setdefault((repr(number), scope), name) == name:
                    keepers.setdefault((repr(number), None), name)
        return set(keepers.values())

    def is_renamed(self, request: Experiment) -> bool:
        """Also true of a copy, and of a request that came from no file."""
        return request.id not in self.origins or self.origins[request.id].request != request.id

    def kind(self, request: Experiment) -> str:
        return self.modes[request.mode].exported_as or request.mode

    def marks(self, request: Experiment) -> dict[str, str]:
        """By these an import knows our own activities again."""
        instrument = self.modes[request.mode].instrument
        return {
            "id": request.id,
            "probe": request.probe,
            "mode": request.mode,
            "instrument": instrument,
            **self._stamp,
        }
