"""The box that chooses whose requests are listed, and stand out on the chart."""

from PySide6.QtWidgets import QComboBox

from netlander.gui.session import Session
from netlander.model.teams import NO_TEAM
from netlander.model.units import printable


class TeamFilter(QComboBox):
    """It takes room only in a plan with teams."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._choices: list[str | None] = []
        self.setAccessibleName("Team to show")
        self.setToolTip("Lists one team's requests, and dims the others on the chart")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(7)
        self.hide()
        self.activated.connect(self._choose)
        session.listen(self, self._follow, session.document, session.options)

    def _choose(self, index: int) -> None:
        self._session.options.show_team(self._choices[index])

    def _follow(self) -> None:
        if self._session.dragging.is_active:
            return
        plan = self._session.plan
        teams = [team.id for team in plan.all_teams]
        if (choices := [None, *teams, ""]) != self._choices:
            self._choices = choices
            self.clear()
            self.addItems(["All teams", *map(printable, teams), NO_TEAM])
            self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, 400))
            self.setVisible(bool(teams))
        self.setCurrentIndex(choices.index(self._session.options.team_shown(plan)))
