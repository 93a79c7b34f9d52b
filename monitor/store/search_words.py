"""What a person searches for, as a full-text query."""

import re

_SMALL = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"),
    *("thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_WORDS = {str(number): word for number, word in enumerate(_SMALL)} | {
    f"{tens}{ones}": f"{word} {_SMALL[ones]}" if ones else word
    for tens, word in enumerate(_TENS, 2)
    for ones in range(10)
}
_DIGITS = {word: digits for digits, word in _WORDS.items()}
_SPELT = rf"\b(?:(?:{'|'.join(_TENS)})(?:[ -](?:{'|'.join(_SMALL[1:10])}))?|{'|'.join(_SMALL)})\b"


def search_query(words: str | None) -> str | None:
    """Quoted phrases, so that no word is search syntax. A number matches in words or digits. None for no words."""
    if not words or not words.strip():
        return None
    pieces = re.findall(rf'"([^"]*)"|({_SPELT}(?: {_SPELT})*(?!\S)|\S+)', words, re.IGNORECASE)
    phrases = (" ".join(re.findall(r"[^\W_]+", quoted or bare)) for quoted, bare in pieces)
    return " AND ".join(map(_in_any_spelling, filter(None, phrases))) or '""'


def _in_any_spelling(phrase: str) -> str:
    digits = re.sub(_SPELT, lambda number: _DIGITS.get(number[0].lower(), number[0]), phrase, flags=re.IGNORECASE)
    joined = re.sub(r"(?<=\d) (?=\d)", "", digits) if digits != phrase else digits  # "seven forty two" is 742
    spelt = " ".join(_WORDS.get(word, word) for word in phrase.split())
    return "(" + " OR ".join(f'"{each}"' for each in dict.fromkeys((phrase, digits, joined, spelt))) + ")"
