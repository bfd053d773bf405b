"""What a column's title, and the lines above the table, say of its times or durations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from netlander.formats.incoming.columns import titles
from netlander.model.errors import PlanError
from netlander.model.times import zones
from netlander.model.times.clock import TimeSystem
from netlander.model.times.dates import DateOrder
from netlander.model.wording import listed

SOLAR = {"lmst": TimeSystem.MEAN_SOLAR, "ltst": TimeSystem.TRUE_SOLAR}
# Such a line dates the file, and not its rows.
_OF_THE_FILE = re.compile(
    r"(?i)\b(generated|created|printed|exported|updated|issued|saved|revised|modified|as of|epoch|version)\b"
)
_DAY = re.compile(
    r"(?i)\b(\d{4}[-/.]\d\d?[-/.]\d\d?|\d{4}[-/]\d{3}|\d\d?[-/.]\d\d?[-/.]\d{4}|sol[ -]?\d+"
    r"|\d\d?(?:st|nd|rd|th)?[ -]#[ -]\d{4}|# \d\d?(?:st|nd|rd|th)?,? \d{4})(?!\d)".replace(
        "#", r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
    )
)
_PLACE_TIME = re.compile(
    r"(?:\(|\b(?:in|are) |, )(?!Universal|Coordinated|Zulu|Greenwich"
    r"|Mission|Elapsed|Start|End|Stop|Mars|Solar|Mean|True)"
    r"([A-Z][^\W\dA-Z_]+(?: [A-Z][a-z]+)? [Tt]ime)\b"
)
_SUBJECTS = {
    "time": "times?|units?",
    "duration": "durations?|lengths?|times?|units?",
    "downlink": "rates?|downlink|units?",
    "data_rate": "rates?",
    "power": "power|values|units?",
}


@dataclass
class Heading:
    """`clock` is "mm:ss", "hh:mm" or "hhmm". `unknown` has the words that were not understood."""

    unit: str = ""
    zone: str = ""
    form: str = ""
    clock: str = ""
    system: TimeSystem | None = None
    order: DateOrder | None = None
    is_day_of_year: bool = False
    wants_dates: bool = False
    unknown: str = ""

    @property
    def length(self) -> float | None:
        return titles.length_of(self.unit)

    @staticmethod
    def of(remarks: str) -> "Heading":
        heading, remarks, unknown = Heading(), titles.plain(remarks), []
        named = zones.named_in(remarks)
        heading.zone = max(named, key=lambda name: (not zones.is_vague(name), len(name)), default="")
        for name in sorted(named, key=len, reverse=True):
            remarks = re.sub(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", " ", remarks)
        for word in re.split(r"[\s,;_]+", remarks.lower()):
            if (word := word.strip("-")) and not heading._take(word):
                unknown.append(word)
        heading.unknown = " ".join(unknown)
        return heading

    def _take(self, word: str) -> bool:
        if length := titles.length_of(word):
            if self.length not in (None, length):
                return False
            self.unit = word
        elif word in titles.FORM_WORDS:
            self.form = titles.FORM_WORDS[word]
        elif word in SOLAR:
            self.system = SOLAR[word]
        elif word in ("doy", "ddd") or re.match("(ddd|doy)[/:t]h", word):
            self.is_day_of_year = True
        elif titles.CLOCK_SPELLING.fullmatch(word):
            self.clock = "hhmm" if ":" not in word else "mm:ss" if word[0] == "m" else "hh:mm"
        elif titles.DATE_SPELLING.fullmatch(word):
            self.wants_dates = True
            self.order = (
                "dmy" if re.match("dd?[-/.]m", word) else "mdy" if re.match("mm?[-/.]d", word) else None
            )
        elif word in ("iso", "gregorian"):
            self.wants_dates = True
        else:
            return word in titles.IDLE_WORDS
        return True


def zone_above(lines: Sequence[str]) -> str:
    """Or `LMST` or `LTST`. A name that is also a word counts only in a line that speaks of time."""
    found = []
    for line in map(titles.plain, lines):
        if _OF_THE_FILE.search(line) and not re.search(r"(?i)\btimes\b|zone", line):
            continue
        found += re.findall(r"\bL[MT]ST\b", line.upper())
        found += [] if zones.named_in(line) else _PLACE_TIME.findall(line)
        for name in zones.named_in(line):
            word = re.escape(name)
            is_said = re.search(
                rf"(?i)\b(times?|zone|tz|clock)\b\W*((are|is|in|given|shown)\W+)*{word}|{word} time", line
            )
            is_clear = zones.is_convertible(name) and name.upper() not in ("HST", "WEST", "WET", "Z", "UT")
            is_set_off = name.isupper() and name != "GPS" and re.search(rf"\({word}\)|\bin {word}", line)
            if is_said or is_set_off or (is_clear and (name.isupper() or not name.isalpha())):
                found.append(name)
    clear = [name for name in found if not zones.is_vague(name)] or found
    meanings = {zones.parse_zone(name) if zones.is_convertible(name) else name: name for name in clear}
    if len(meanings) > 1:
        raise PlanError(f"the lines above the header name {listed(meanings.values())}; choose one (--zone)")
    return next(iter(meanings.values()), "")


def days_above(lines: Sequence[str]) -> list[str]:
    """The dates and sols that the rows may belong to."""
    return list(
        dict.fromkeys(day for line in lines if not _OF_THE_FILE.search(line) for day in _DAY.findall(line))
    )


def unit_above(lines: Sequence[str], subject: str) -> str:
    """As in "All durations are in minutes" or "Units: mW"."""
    if subject not in _SUBJECTS:
        return ""
    pattern = (
        rf"(?i)\b(?:{_SUBJECTS[subject]})(?: and \w+)?(?:(?: are| is| given)* in |\s*[:=(,]\s*)([\w/:µ]+)"
    )
    for line in lines:
        for word in re.findall(pattern, titles.plain(line)):
            is_timed = titles.length_of(word) or titles.CLOCK_SPELLING.fullmatch(word)
            if is_timed if subject in ("time", "duration") else titles.is_unit(word) and not is_timed:
                return str(word)
    return ""
