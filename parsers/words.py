"""Text to plain words: one spelling for each word, contractions opened, numbers in digits."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum


class Gap(IntEnum):
    """What stands before a word. Recognisers guess their punctuation, so this is a hint and no more."""

    JOINED = 0
    SPACE = 1
    COMMA = 2
    STOP = 3


@dataclass(slots=True)
class Word:
    text: str
    start: int
    end: int
    gap: Gap
    before: str = ""  # the characters between the last word and this one
    capital: bool = False
    number: bool = False
    spelled: bool = False  # a number that was written in letters


_WORD = re.compile(r"\d,\d{3}(?!\d)|\d+(?:st|nd|rd|th)\b|\d+|[^\W\d_]+|&|@", re.IGNORECASE)
_APOSTROPHES = frozenset("'\u2019\u2018`\u00b4\u02bc")
_JOINTS = frozenset(("", "-", ".", ":", "/", "\u2010", "\u2011", "\u2013", *_APOSTROPHES))
_SHORTENED = frozenset(("st", "mt", "ft", "n", "s", "e", "w", "lt", "capt", "apt", "rt", "rte", "hwy", "co"))
_ENDINGS = {"s": "is", "re": "are", "m": "am", "ll": "will", "ve": "have", "d": "would", "t": "not"}
_BEFORE_NOT = {"can": "can", "won": "will", "ain": "is", "shan": "shall"}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_SAME = {"&": "and", "@": "at", "1st": "first", "2nd": "second", "3rd": "third"} | {
    f"{place}th": word for place, word in enumerate(_ORDINALS, start=1) if place > 3
}
_PLURALS = frozenset(("we", "you", "they", "there", "who", "people", "police", "both", "all", "any"))
_NO_PLURALS = frozenset(("copies", "yes", "thanks", "us", "ems", "address", "quarters"))
_AFTER_WILL = frozenset(("be", "take", "go", "head", "handle", "need", "clear", "return", "stage"))
# Hesitations, and a transcriber's marks for words that were lost.
_NOT_WORDS = frozenset(("uh", "um", "uhh", "umm", "ah", "erm", "inaudible", "unintelligible", "indiscernible"))


def split_words(text: str) -> list[Word]:
    words: list[Word] = []
    reached = 0
    for found in _WORD.finditer(text):
        written = found[0]
        plain = written.lower() if written.isascii() else _unaccented(written)
        if plain in _NOT_WORDS or not plain:
            continue
        start, end = found.span()
        # Only the edges of a long run of punctuation matter.
        before = text[reached:start] if start - reached < 16 else text[reached : reached + 8] + text[start - 8 : start]
        reached = end
        gap = Gap.SPACE if before == " " and words else _gap(before, words)
        if words and before in _APOSTROPHES and plain in _ENDINGS:
            plain = _open_contraction(words[-1], plain)
        plain = _SAME.get(plain) or plain.replace(",", "")
        words.append(Word(plain, start, end, gap, before, written[0].isupper(), plain.isdecimal()))
    is_bare = text.islower() and _APOSTROPHES.isdisjoint(text)
    return _with_lost_apostrophes(words) if is_bare else words


def _with_lost_apostrophes(words: list[Word]) -> list[Word]:
    """Some recognisers write no capitals or apostrophes, so "we're" is "were" wherever that verb has no subject."""
    result: list[Word] = []
    for at, word in enumerate(words):
        before, after = (words[near].text if 0 <= near < len(words) else "" for near in (at - 1, at + 1))
        is_plural = before in _PLURALS or (before.endswith("s") and before not in _NO_PLURALS)
        if word.text == "were" and not is_plural and after not in _PLURALS:
            parts = ("we", "are")
        elif word.text in ("well", "ill") and after in _AFTER_WILL and before != "as":
            parts = (word.text[:-2], "will")
        else:
            result.append(word)
            continue
        middle = word.end - 2
        result += [replace(word, text=parts[0], end=middle), Word(parts[1], middle, word.end, Gap.JOINED, "'")]
    return result


def is_contraction(word: Word) -> bool:
    return word.before in _APOSTROPHES


def _unaccented(written: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", written).casefold() if letter.isalnum())


def _gap(before: str, words: list[Word]) -> Gap:
    if not words:
        return Gap.STOP
    if before == "/" and not words[-1].number:
        return Gap.COMMA
    if before in _JOINTS:
        return Gap.JOINED
    if before == ". " and words[-1].text in _SHORTENED and not is_contraction(words[-1]):
        return Gap.SPACE
    if any(mark in before for mark in ".!?;\n\u2026"):
        return Gap.STOP
    return Gap.COMMA if any(mark in before for mark in ",:-()\u2013\u2014") else Gap.SPACE


def _open_contraction(stem: Word, ending: str) -> str:
    if ending == "t":
        stem.text = _BEFORE_NOT.get(stem.text) or stem.text.removesuffix("n") or stem.text
    return "us" if (stem.text, ending) == ("let", "s") else _ENDINGS[ending]
