"""The many ways to say a time, rewritten as the few that `periods` reads."""

import re

_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth", "eleventh"),
    *("twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth", "seventeenth", "eighteenth", "nineteenth"),
    "twentieth",
)
_MINUTES = {"5": 5, "10": 10, "quarter": 15, "fifteen": 15, "twenty": 20, "twenty 5": 25, "half": 30, "thirty": 30}
_MINUTES |= {"forty": 40, "forty 5": 45, "fifty": 50}
_SAID_MINUTES = "|".join(sorted(_MINUTES, key=len, reverse=True))


def plain_spelling(text: str) -> str:
    """In lower case and digits. A day of the month ends in "th", so that it is never taken for an hour."""
    words = re.sub(r"(?<=ty)-(?=[a-z])", " ", " ".join(text.casefold().replace(",", " ").split()))
    words = re.sub(r"(?<![a-z])([ap])\. ?m\b\.?", r"\1m", words)
    words = re.sub(rf"\b(?:(twenty|thirty) )?({'|'.join(_ORDINALS)})\b", _ordinal, words)
    words = re.sub(rf"\b({'|'.join(_COUNTS)})(?:ish)?\b", lambda match: str(_COUNTS.index(match[1]) + 1), words)
    for pattern, plain in (
        (r"\bthirtieth\b", "30th"),
        (r"(?<=\d)(?:st|nd|rd)\b", "th"),
        (r"\bthe (\d\d?)\b(?![:.h]\d| ?[ap]m\b)", r"the \1th"),
        (r"(?<=\d)(?:-?ish| ?o['\u2019]? ?clock)\b", ""),
        (r"(?<=\d\d\d) ?(?:hours|h)\b(?! ago)", " hrs"),
        (r"\bhalf an hour ago\b", "30 minutes ago"),
        (r"\ba fortnight\b", "2 weeks"),
        (r"\b(?:12 )?(?:noon|midday)\b", "12 pm"),
        (r"\b(?:12 )?midnight\b", "24:00"),
        (r"\blast (night|evening)\b", r"yesterday \1"),
        (r"\bnight before last\b", "day before yesterday night"),
        (r"\btonight\b", "today night"),
    ):
        words = re.sub(pattern, plain, words)
    # "5 to 9" and "10 to 11" are spans of hours, unless they say "minutes".
    hour = r"(\d\d?)(?:(?<=24):00)?\b(?!:)( ?[ap]m)?"
    offset = rf"\b(?:a )?({_SAID_MINUTES}|\d\d?)( min(?:ute)?s?)? (past|after|to|till|before) {hour}"
    words = re.sub(offset, _from_the_hour, words)
    after_it = r"\b(\d\d?) (fifteen|twenty 5|twenty|thirty|forty 5|forty|fifty)\b"
    return re.sub(after_it, lambda match: f"{match[1]}:{_MINUTES[match[2]]}", words)


def _ordinal(match: re.Match[str]) -> str:
    return f"{_ORDINALS.index(match[2]) + 1 + {'twenty': 20, 'thirty': 30, None: 0}[match[1]]}th"


def _from_the_hour(match: re.Match[str]) -> str:
    said, unit, way, hour, suffix = match[1], match[2], match[3], int(match[4]), (match[5] or "").strip()
    minutes, is_past = _MINUTES.get(said) or int(said), way in ("past", "after")
    if not 0 < minutes < 60 or not 0 < hour <= 24 or (said.isdecimal() and not unit and not is_past):
        return match[0]
    if is_past:
        return f"{hour}:{minutes:02} {suffix}"
    if hour == 12 and suffix:
        suffix = "am" if suffix == "pm" else "pm"
    return f"{hour - 1 or 12}:{60 - minutes:02} {suffix}"
