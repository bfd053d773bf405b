"""An engine that is kept, so that a plan costs only what differs from the one before."""

from netlander.model.editing.edits import Edit
from netlander.model.plan import Plan
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine


class Follower:
    def __init__(self) -> None:
        self._engine: Engine | None = None

    def analysis_of(self, plan: Plan) -> Analysis:
        """It can be asked for its problem and its reasons until the next call."""
        engine, self._engine = self._engine, None  # One that an error leaves half edited is not kept.
        if engine is None:
            engine = Engine(plan)
        elif (edit := Edit.between(engine.plan, plan)).changes(engine.plan):
            engine.apply(edit)
        self._engine = engine
        return engine.analysis
