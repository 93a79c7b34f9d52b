"""One transmission's words, and what the parser has so far found in them."""

from dataclasses import dataclass
from typing import TypeVar

from models.reading import Party
from models.traffic import Span
from parsers.lexicon import Name
from parsers.numbers import runs
from parsers.patterns import Edge, Match
from parsers.words import Gap, Word

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Mention:
    """Words `start` up to `end` name a party."""

    party: Party
    start: int
    end: int
    type: str = ""  # a unit's apparatus type
    number: str = ""
    is_chief: bool = False
    carries_patients: bool = True

    @property
    def is_unit(self) -> bool:
        return self.party.kind == "unit"


class Utterance:
    """Positions count words. Every look-up is by position, so that a long text takes linear time."""

    def __init__(self, text: str, words: list[Word], names: list[Name]) -> None:
        self.text = text
        self.words = words
        self.names = names
        # Whether the recogniser wrote capitals and stops, so that their absence means something.
        self.is_cased = any(word.capital for word in words) and not text.isupper()
        self.is_punctuated = any(word.gap > Gap.SPACE for word in words[1:]) or text.rstrip().endswith((".", "?", "!"))
        self._names_from: dict[tuple[str, int], Name] = {}
        self._names_to: dict[tuple[str, int], Name] = {}
        self.marks: dict[str, list[Match]] = {}
        self._marks_from: dict[tuple[str, int], Match] = {}
        self._marks_to: dict[tuple[str, int], Match] = {}
        self.mention_from: dict[int, Mention] = {}
        self.mention_to: dict[int, Mention] = {}
        self.taken = [False] * len(words)  # part of a party's name or of a place
        self.addresses: list[Name] = []
        self.edges: list[list[Edge]] = [
            [(word.text, at + 1, ""), ("{word}", at + 1, word.text), ("{...}", at + 1, "")]
            for at, word in enumerate(words)
        ]
        self.edges.append([("{$}", len(words), "")])
        self.edges[0].append(("{^}", 0, ""))
        for at, word in enumerate(words):
            if word.number:
                for end, value in runs(words, at):
                    self.edges[at].append(("{number}", end, value))
                    if end > at + 1:
                        self.edges[at].append((value, end, ""))
        for name in names:
            self.add_name(name)

    def word(self, at: int) -> str:
        return self.words[at].text if 0 <= at < len(self.words) else ""

    def gap(self, at: int) -> Gap:
        """What stands before word `at`. Each end of the transmission is a full stop."""
        return self.words[at].gap if 0 < at < len(self.words) else Gap.STOP

    def runs_on(self, at: int) -> bool:
        return 0 < at < len(self.words) and self.words[at].gap <= Gap.SPACE

    def is_number(self, at: int) -> bool:
        return 0 <= at < len(self.words) and self.words[at].number

    def is_free(self, start: int, end: int) -> bool:
        return start >= 0 and end <= len(self.words) and True not in self.taken[start:end]

    def is_unbroken(self, match: Match) -> bool:
        """Whether the words come with no pause, except after a party's name."""
        return all(self.runs_on(at) or at in self.mention_to for at in range(match.start + 1, match.end))

    def any_mark_from(self, names: tuple[str, ...], start: int) -> Match | None:
        return _first_of(self._marks_from, names, start)

    def any_mark_to(self, names: tuple[str, ...], end: int) -> Match | None:
        return _first_of(self._marks_to, names, end)

    def is_listed(self, kinds: tuple[str, ...], start: int) -> bool:
        """Whether a name of one of these kinds begins at word `start`."""
        return _first_of(self._names_from, kinds, start) is not None

    def question_mark_before(self, at: int) -> bool:
        return "?" in (self.words[at].before if at < len(self.words) else self.text[self.words[-1].end :][:8])

    def span(self, start: int, end: int) -> Span:
        return Span(self.words[start].start, self.words[end - 1].end)

    def written(self, start: int, end: int) -> str:
        return self.span(start, end).of(self.text)

    def name_from(self, kind: str, start: int) -> Name | None:
        return self._names_from.get((kind, start))

    def name_to(self, kind: str, end: int) -> Name | None:
        return self._names_to.get((kind, end))

    def mark_from(self, name: str, start: int) -> Match | None:
        """The longest match of a list that begins at word `start`."""
        return self._marks_from.get((name, start))

    def mark_to(self, name: str, end: int) -> Match | None:
        return self._marks_to.get((name, end))

    def mentions(self) -> list[Mention]:
        return [self.mention_from[start] for start in sorted(self.mention_from)]

    def add_name(self, name: Name) -> None:
        self._names_from.setdefault((name.kind, name.start), name)
        self._names_to.setdefault((name.kind, name.end), name)

    def add_slot(self, name: Name) -> None:
        self.edges[name.start].append((f"{{{name.kind}}}", name.end, name.value))

    def add_place(self, place: Name) -> None:
        self.add_name(place)
        self.add_slot(place)
        self.taken[place.start : place.end] = [True] * (place.end - place.start)

    def add_marks(self, matches: list[Match]) -> None:
        """A match of the list `not_x` cancels one of `x` that begins at the same word."""
        cancelled = {(match.name[4:], match.start) for match in matches if match.name.startswith("not_")}
        for match in matches:
            if (match.name, match.start) in cancelled:
                continue
            self.marks.setdefault(match.name, []).append(match)
            self._marks_from.setdefault((match.name, match.start), match)
            self._marks_to.setdefault((match.name, match.end), match)

    def add_mention(self, mention: Mention) -> None:
        self.mention_from[mention.start] = self.mention_to[mention.end] = mention
        self.taken[mention.start : mention.end] = [True] * (mention.end - mention.start)
        if mention.party.kind in ("unit", "centre"):
            self.add_slot(Name(mention.party.kind, mention.party.name, mention.start, mention.end))


def _first_of(table: dict[tuple[str, int], T], names: tuple[str, ...], at: int) -> T | None:
    for name in names:
        if (name, at) in table:
            return table[name, at]
    return None
