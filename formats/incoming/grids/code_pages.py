"""Decodes a table that may not be UTF-8. A code page leaves no mark, so it is taken only on evidence."""

import codecs
import contextlib
import re
from collections.abc import Iterable

from netlander.model.errors import PlanError
from netlander.model.files import decode, marked_encoding

CODE_PAGES = {
    "cp1252": "Windows, Western European",
    "cp1250": "Windows, Central European",
    "cp1251": "Windows, Cyrillic",
    "cp1253": "Windows, Greek",
    "cp1254": "Windows, Turkish",
    "cp932": "Windows, Japanese",
    "gbk": "Windows, simplified Chinese",
    "cp850": "DOS, Western European",
    "mac_roman": "Mac, Western European",
}
# What other code pages look like when read as cp1252: runs of accents, signs inside words, rare letters.
_NOT_WESTERN = re.compile(
    r"[\xc0-\xff]{3}|[ðþýÐÞÝƒ\u02c6\u02dc†‡‰¤¦¨¬¯\xb8šžŠŽŸ]|[^\W\d][£¥³¹¼½¾¿¡±¶§\u201a\u201e…][^\W\d]"
    r"|[£¥¹\u201a][^\W\d]|[\x80-\U0010ffff]{4}|Ã[\x80-\xbf]"
)


def decode_table(data: bytes, encoding: str | None, names: Iterable[str]) -> tuple[str, list[str]]:
    """The text, and a note if a code page was used. `names` are those that the file is likely to hold."""
    if encoding:
        try:
            return decode(data, codecs.lookup(encoding).name), []
        except (LookupError, UnicodeError):
            raise PlanError(f'there is no text encoding "{encoding}"') from None
    if marked_encoding(data) or b"\0" in data:
        return decode(data), []
    try:
        data.decode()
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
    else:
        return decode(data), []
    accented = [name for name in set(names) if not name.isascii()]
    texts = {}
    for page in CODE_PAGES:
        with contextlib.suppress(PlanError):
            texts[page] = decode(data, page)
    fitting = [page for page, text in texts.items() if any(name in text for name in accented)]
    if "cp1252" in texts and not _NOT_WESTERN.search(texts["cp1252"]):
        fitting.append("cp1252")
    if not fitting:
        raise PlanError(
            f"line {line}: the text is not UTF-8, and its code page is ambiguous; "
            "choose the encoding (--encoding cp1251, for one), or save the file as UTF-8"
        )
    page = fitting[0]
    return texts[page], [
        f"The file is not UTF-8. It was read as {page} ({CODE_PAGES[page]}); check its accents."
    ]
