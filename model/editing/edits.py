"""An edit replaces parts of a plan, and gives the edit that takes it back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from netlander.model.editing.frozen import without_past_dates
from netlander.model.plan import Experiment, Link, Plan


@dataclass(frozen=True, slots=True)
class Edit:
    """A change to a plan: either some `experiments`, keyed by their position, and the `links`; or the `whole`
    plan.
    """

    experiments: Mapping[int, Experiment] = field(default_factory=dict)
    links: tuple[Link, ...] | None = None
    whole: Plan | None = None

    @staticmethod
    def between(old: Plan, new: Plan) -> "Edit":
        """The smallest edit that turns one plan into the other."""
        is_same_frame = replace(old, experiments=new.experiments, constraints=new.constraints) == new
        if not is_same_frame or len(old.experiments) != len(new.experiments):
            return Edit(whole=new)
        pairs = enumerate(zip(old.experiments, new.experiments, strict=True))
        changed = {
            index: after for index, (before, after) in pairs if before is not after and before != after
        }
        if any(old.experiments[index].id != after.id for index, after in changed.items()):
            return Edit(whole=new)
        return Edit(changed, None if old.constraints == new.constraints else new.constraints)

    def with_whole_groups(self, plan: Plan) -> "Edit":
        """Selecting or deselecting one of a group does the same to the rest. Their past dates go."""
        turned = {
            new.group: new.selected
            for index, new in self.experiments.items()
            if new.group is not None and new.selected != plan.experiments[index].selected
        }
        if not turned:
            return self
        members = {
            index: replace(self.experiments[index], selected=turned[old.group])
            if index in self.experiments
            else without_past_dates(old, replace(old, selected=turned[old.group]), plan.now)
            for index, old in enumerate(plan.experiments)
            if old.group is not None and old.group in turned
        }
        return replace(self, experiments={**self.experiments, **members})

    def changes(self, plan: Plan) -> bool:
        return (
            self.whole not in (None, plan)
            or any(plan.experiments[index] != new for index, new in self.experiments.items())
            or self.links not in (None, plan.constraints)
        )

    def apply(self, plan: Plan) -> Plan:
        if self.whole:
            return self.whole
        experiments = list(plan.experiments)
        for index, new in self.experiments.items():
            experiments[index] = new
        links = plan.constraints if self.links is None else self.links
        return replace(plan, experiments=tuple(experiments), constraints=links)

    def inverse(self, before: Plan) -> "Edit":
        if self.whole:
            return Edit(whole=before)
        experiments = {index: before.experiments[index] for index in self.experiments}
        return Edit(experiments, None if self.links is None else before.constraints)

    def then(self, later: "Edit") -> "Edit":
        if whole := later.whole or self.whole:
            return Edit(whole=later.apply(whole))
        links = self.links if later.links is None else later.links
        return Edit({**self.experiments, **later.experiments}, links)
