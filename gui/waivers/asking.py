"""Asks which rule to waive, and why."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from netlander.gui.editing.forms import Form, choice
from netlander.gui.session import Session
from netlander.model.editing.requests import Names
from netlander.model.editing.waiving import waiving
from netlander.model.units import printable
from netlander.model.values import TEXT
from netlander.model.waivers import Rule, all_waivers
from netlander.workbench.queries.waivable import rules_of
from netlander.workbench.tables.table import Column, Values

_WORDS = "The rule will have no effect. It is listed with your reason wherever the verdict is."
_REASON = Column("reason", "Reason", TEXT, "Why it may be set aside, and who agreed")
_MOST_TRIED = 8  # The window waits for each.


def waive_for_selection(parent: QWidget, session: Session) -> None:
    session.end_drag()
    if not session.may_edit():
        return
    if rules := rules_of(session.editor.analysis, session.selection.tasks):
        _ask(parent, session, rules)
    else:
        session.tell("The selection has no rule left to waive.")


def waive_for_conflict(parent: QWidget, session: Session, rules: Sequence[Rule]) -> None:
    """Those whose waiver alone leaves no conflict come first, and say so."""
    session.end_drag()
    session.preview_repair(None)
    if not (rules and session.may_edit()):
        return
    editor = session.editor
    # The live rules cannot tell whether a conflict that only the deep ones see is gone.
    tried = rules[:_MOST_TRIED] if editor.analysis.is_infeasible else ()
    enough = [rule for rule in tried if not editor.try_out(waiving(editor.plan, rule, "?")).is_infeasible]
    _ask(parent, session, [*enough, *(rule for rule in rules if rule not in enough)], enough)


def change_reason(parent: QWidget, session: Session, rule: Rule) -> None:
    if session.may_edit():
        reason = next(each.reason for each in all_waivers(session.plan) if each.rule == rule)
        _ask(parent, session, [rule], reason=reason)


def title_of(rule: Rule) -> str:
    words = printable(str(rule))
    return words[0].upper() + words[1:]


def _ask(
    parent: QWidget, session: Session, rules: Sequence[Rule], enough: Sequence[Rule] = (), reason: str = ""
) -> None:
    titles = Names(())
    by_title = {titles.new(title_of(r) + " (no conflict remains)" * (r in enough)): r for r in rules}

    def waive(values: Values) -> bool:
        rule = by_title[values["rule"]]
        waiving(session.plan, rule, values["reason"])  # A refusal is then shown in the form.
        return session.edit(lambda editor: editor.waive(rule, values["reason"]))

    form = Form(parent.window(), session, "Change the reason" if reason else "Waive a rule", _WORDS)
    form.setMinimumWidth(600)
    form.fill(
        (choice("rule", "Rule", *by_title), _REASON),
        {"reason": reason},
        waive,
        lambda fields: fields.entries["reason"].setFocus(),
    )
