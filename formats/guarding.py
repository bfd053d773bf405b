"""A leading apostrophe keeps a cell's text as it is: unrun by a spreadsheet, and untrimmed by our reader."""

import re

# Leading apostrophes count too, so that guarding can be undone.
IN_CSV = re.compile(r"'*[\s=+\-@]|.*\s\Z", re.DOTALL)
# A workbook marks its text as text, so only the spaces at its ends are at risk.
IN_XLSX = re.compile(r"'*\s|.*\s\Z", re.DOTALL)


def guarded(text: str, at_risk: re.Pattern[str]) -> str:
    return f"'{text}" if at_risk.match(text) else text


def unguarded(text: str, at_risk: re.Pattern[str]) -> str:
    return text[1:] if text.startswith("'") and at_risk.match(text[1:]) else text.strip()
