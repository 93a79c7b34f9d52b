"""Words that a supervisor may want to withhold. They are only offered: a person decides, and must still listen."""

import re
from dataclasses import dataclass

from models.traffic import Span
from monitor.review.release.marks import Reason

_DIGIT = r"(?:\d|\b(?:zero|oh|one|two|three|four|five|six|seven|eight|nine)\b)"
_KEY = rf"(?:{_DIGIT}|[#*]|\b(?:pound|star|hash)\b)"
_NAME = r"(?-i:[A-Z][\w'\u2019-]+)"
_NAMES = rf"{_NAME}(?:,? {_NAME}){{0,2}}"
_NO_NAME = r"(?!(?:is|was|has|and|states|reports|advises|refus\w+|contact|care)\b)"
_WHO = "patient|caller|complainant|resident|owner|homeowner|key ?holder|driver|victim|subject|wife|husband|son|daughter"
_LOCK = r"(?:door|gate|entry|access|garage|key ?pad|lock ?box|key ?box|key safe|knox(?: ?box)?|alarm)"
_A_CODE = rf"{_LOCK}\b[^.?!\d]{{0,30}}?\bcode|combination|combo|pass ?code|pin|key ?pad|lock ?box|code (?:is|for|to)"
_A_CALL = "phone|call ?back|cell|number is|reached at|call (?:him|her|them)"
_DIALLED = r"(?:1[ .-])?\(?\d{3}\)?[ .,-]{0,2}\d{3}[ .,-]{0,2}\d{4}|\d{3}[.-]\d{4}|\d(?:[ -]\d){9,10}"
_UNCAPITALISED = r"[a-z']+(?: (?!(?:and|at|is|in|on|who)\b)[a-z']+)?"
_DATE = r"(?:(?-i:[A-Z][a-z]+) )?\d[\d ,/-]*(?:(?:st|nd|rd|th),? \d+)?(?<![ ,])"
_PATTERNS: tuple[tuple[Reason, str], ...] = (
    ("door_code", rf"\b(?:{_A_CODE})\b[^.?!\d#*]{{0,40}}?({_KEY}(?:[ ,-]*{_KEY}){{2,11}})"),
    ("phone", rf"(?<![\d-])({_DIALLED})(?![\d-])"),
    ("phone", rf"\b(?:{_A_CALL})\b[^.?!\d]{{0,30}}?({_DIGIT}(?:[ ,.()-]*{_DIGIT}){{6,10}})"),
    ("name", rf"\b(?:mr|mrs|ms|miss|mister|dr|ask for|meet with|name(?: is| of|'s|d)?)\b\.?,? {_NO_NAME}({_NAMES})"),
    ("name", rf"\b(?:{_WHO})(?: is|,)? {_NO_NAME}({_NAMES})"),
    ("name", rf"\b(?:name is|name of|mr|mrs|mister)\b\.? {_NO_NAME}({_UNCAPITALISED})"),
    ("other", rf"\b(?:date of birth|dob|born)\b[^.?!\d]{{0,12}}?({_DATE})"),
)


@dataclass(frozen=True, slots=True)
class Suggestion:
    span: Span
    reason: Reason


def suggestions_for(text: str) -> list[Suggestion]:
    """In order, and none within another. A page says everything twice, so repeats are offered too."""
    found: list[Suggestion] = []
    for reason, pattern in _PATTERNS:
        for words in dict.fromkeys(match[1] for match in re.finditer(pattern, text, re.IGNORECASE)):
            spans = (Span(*match.span()) for match in re.finditer(rf"(?<!\w){re.escape(words)}(?!\w)", text))
            found += [Suggestion(span, reason) for span in spans if not any(span.overlaps(it.span) for it in found)]
    return sorted(found, key=lambda suggestion: suggestion.span.start)
