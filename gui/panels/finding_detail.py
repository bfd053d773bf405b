"""One finding in full: its sentence, the requests in it as links, a conflict's cause, and what mends it."""

import html
import math
import re

from PySide6.QtCore import QUrl
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTextBrowser, QVBoxLayout, QWidget

from netlander.gui.panels.findings_table import Place
from netlander.gui.panels.repair_list import RepairList
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.waivers.asking import waive_for_conflict
from netlander.model.units import printable
from netlander.model.waivers import Rule
from netlander.model.wording import listed
from netlander.workbench.findings.finding import Finding
from netlander.workbench.queries.waivable import rules_behind
from netlander.workbench.repair.cores import Core
from netlander.workbench.repair.diagnosis import Conflict
from netlander.workbench.repair.remedies import Risk

_MOST_LINKED, _MOST_IN_CAUSE = 8, 5
_SHARE_FOR_TEXT = 0.45  # at most, where the repairs need the rest


def _text(words: str) -> str:
    return html.escape(printable(words))


@guarded
class FindingDetail(QWidget):
    """`conflict` is the diagnosis of the finding that is shown, once the background check has made it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._html = session, ""
        self.conflict: Conflict | None = None
        self.text, self.repairs = QTextBrowser(openLinks=False), RepairList(session)
        self.text.setAccessibleName("The chosen finding")
        self.text.setMinimumHeight(self.fontMetrics().height() + 10)
        self.text.anchorClicked.connect(self._select)
        self._rules: list[Rule] = []
        self.repairs.waive.clicked.connect(lambda: waive_for_conflict(self, session, self._rules))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.text, 100)
        column.addWidget(self.repairs, 1)

    def show_finding(self, place: Place | None) -> None:
        session = self._session
        has_repairs = bool(place and place[0] == "conflict" and not session.displayed.is_preview)
        has_repairs &= session.has_background  # Without it, nothing looks for them.
        self.conflict = self._diagnosis(place[1]) if place and has_repairs else None
        risk = self._risk_to_remedy(place)
        if risk:
            session.seek_remedies(risk)
            remedies = session.results.remedies_for(risk, session.clock)
            self.repairs.show_repairs(remedies.repairs if remedies else None, is_of_risk=True)
        else:
            self.repairs.show_repairs(self.conflict.repairs if self.conflict else None, is_of_risk=False)
        self.repairs.setVisible(has_repairs or risk is not None)
        finding = session.displayed.findings.get(*place) if place else None
        self._rules = self._waivable(finding) if finding and has_repairs else []
        self.repairs.waive.setVisible(bool(self._rules))
        parts = self._paragraphs(finding) if finding else []
        if risk and remedies and remedies.is_cut_short:
            parts.append("The search ran out of its budget, so there may be other remedies.")
        style = f"<style>p {{ margin: 0 0 3px 0 }} a {{ color: {session.theme.accent} }}</style>"
        if (page := style + "".join(f"<p>{part}</p>" for part in parts if part)) != self._html:
            self._html = page
            self.text.setHtml(page)
        self._share_height()

    def wanted_height(self, width: int) -> int:
        return self._text_height(width) + (0 if self.repairs.isHidden() else self.repairs.wanted_height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_height()

    def _text_height(self, width: int) -> int:
        page, frame = self.text.document().clone(), 2 * self.text.frameWidth()
        # A scroll bar that has once appeared narrows the text, and so could keep itself needed.
        page.setTextWidth(width - frame - self.text.verticalScrollBar().sizeHint().width())
        height = math.ceil(page.size().height()) + frame + 2
        page.deleteLater()
        return height

    def _share_height(self) -> None:
        most = self.maximumHeight()
        if not self.repairs.isHidden():
            room = max(self.height() - self.repairs.wanted_height(), int(_SHARE_FOR_TEXT * self.height()))
            most = max(min(self._text_height(self.width()), room), self.text.minimumHeight())
        self.text.setMaximumHeight(most)

    def _risk_to_remedy(self, place: Place | None) -> Risk | None:
        """Conflicts come first: while there is one, no change could be shown to cause none."""
        session = self._session
        if not (place and place[0] == "risk" and session.has_background):
            return None
        if session.displayed.is_preview or session.analysis.is_infeasible:
            return None
        dip = session.displayed.findings.dip_of(place[1])
        return Risk(*dip) if dip else None

    def _diagnosis(self, index: int) -> Conflict | None:
        """Until all have come, the one that shares the most conflicts with the finding."""
        results = self._session.results
        if results.is_diagnosed:
            return results.conflicts[index]
        keys = set(self._session.derived.conflict_keys(index)) if results.conflicts else set()
        alike = (conflict for conflict in results.conflicts if not keys.isdisjoint(conflict.keys))
        return max(alike, key=lambda conflict: len(keys.intersection(conflict.keys)), default=None)

    def _waivable(self, finding: Finding) -> list[Rule]:
        """By its cause, once that is known."""
        analysis = self._session.analysis
        if self.conflict:
            core, index = self.conflict.core, analysis.problem.index
            return rules_behind(analysis, [index[name] for name in core.requests], core.links)
        return rules_behind(analysis, finding.tasks, [analysis.problem.links[lag].id for lag in finding.lags])

    def _paragraphs(self, finding: Finding) -> list[str]:
        analysis, conflict = self._session.displayed_analysis, self.conflict
        name = analysis.problem.name
        sentence = _text(finding.message)
        uses = {
            _text(f"{name(task)} ({use})"): f"{self._link(name(task))} ({use})" for task, use in finding.uses
        }
        others = [linked for words, linked in uses.items() if words not in sentence]
        if uses:
            sentence = re.sub("|".join(map(re.escape, uses)), lambda match: uses[match[0]], sentence)
        parts = [sentence, f"<b>Next largest:</b> {listed(others, _MOST_LINKED)}." if others else ""]
        if conflict:
            parts += (
                _text(conflict.why_no_repair(analysis.plan)),
                self._cause(conflict.core),
                _shortcoming(conflict),
            )
        elif finding.tasks and not uses:
            parts.append(f"<b>Involves:</b> {self._links(list(map(name, finding.tasks)), _MOST_LINKED)}.")
        if finding.severity == "conflict" and analysis.has_more_conflicts:
            parts.append("More conflicts may show once these are resolved.")
        return parts

    def _cause(self, core: Core) -> str:
        placed = set(core.placements)
        groups = {
            "placement of": self._links(list(core.placements), _MOST_IN_CAUSE),
            "request for": self._links(
                [name for name in core.requests if name not in placed], _MOST_IN_CAUSE
            ),
            "link": _text(listed(core.links, _MOST_IN_CAUSE)),
        }
        causes = "; ".join(f"{kind} {names}" for kind, names in groups.items() if names)
        heading = "Cause" if core.is_irreducible else "Among its causes"
        return f"<b>{heading}:</b> {causes or 'the probe itself'}."

    def _links(self, names: list[str], most: int) -> str:
        return listed([*map(self._link, names[:most]), *names[most:]], most)

    def _link(self, name: str) -> str:
        """A request that only a proposal has cannot be selected."""
        task = self._session.analysis.problem.index.get(name)
        return _text(name) if task is None else f'<a href="task:{task}">{_text(name)}</a>'

    def _select(self, address: QUrl) -> None:
        """The finding stays, so that the operator can go through its requests."""
        task, selection = int(address.path()), self._session.selection
        self._session.end_drag()
        probe = self._session.analysis.problem.probe_of.item(task)
        selection.pick([task], probe, selection.finding, selection.conflict_keys)
        selection.reveal()


def _shortcoming(conflict: Conflict) -> str:
    if not conflict.is_cut_short:
        return ""
    if conflict.repairs:
        return "The search ran out of its budget, so there may be other repairs."
    return "The search ran out of its budget before this conflict. Repair those above it first."
