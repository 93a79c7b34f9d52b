"""Designators: which words name a unit, and how the records spell it."""

from collections.abc import Iterator

from rapidfuzz import fuzz, process

from models.profile import Profile
from models.reading import Party
from parsers.lexicon import Name
from parsers.roster import Listed, Roster
from parsers.unit_signs import (
    MOST_DIGITS,
    has_article,
    is_common,
    is_house_number,
    is_label,
    is_measured,
    unit_number,
)
from parsers.utterance import Mention, Utterance
from parsers.words import Gap, is_contraction

_NEAR_ENOUGH = 82
_TO_BOTH = 10


class Designators:
    def __init__(self, profile: Profile) -> None:
        self._scheme = scheme = profile.units
        self._departments = {name.casefold(): name for name in (*profile.departments, *scheme.centuries.values())}
        self.roster = Roster(profile, self._departments.values())

    def names(self) -> Iterator[tuple[str, str, str]]:
        """The kind, value and words of each name that designators are made of."""
        for kind, variants in self._scheme.types.items():
            yield "types", kind, f"{kind}s"
            for words in (kind, *variants):
                yield "type", kind, words
        for kind, variants in self._scheme.doubtful.items():
            for words in variants:
                yield "doubtful_type", kind, words
        for department in self._departments.values():
            yield "department", department, department
        yield from self.roster.names()

    def find_plain(self, said: Utterance) -> None:
        """Add the units that can be nothing else. They come before addresses, which would take their numbers."""
        for name in said.names:
            if name.kind == "alias" and said.is_free(name.start, name.end) and not said.is_number(name.end):
                self.add(said, name.start, name.end, name.value, department=self.roster.department_of(name.value))
        for name in said.names:
            if name.kind not in ("type", "types", "roster") or not said.is_free(name.start, name.end):
                continue
            if name.kind != "roster":
                self._typed(said, name)
            elif not said.is_number(name.start) and not self._is_built(said, name) and not _is_a_door(said, name):
                self.add(said, name.start, name.end, name.value, department=self.roster.department_of(name.value))
        for at, word in enumerate(said.words) if self.roster else ():
            # "318 Mike" would pass for an address.
            is_open = word.number and not said.taken[at] and said.gap(at) != Gap.JOINED
            found = self.roster.untyped(said, at) if is_open and not is_label(said, at) else None
            if found and not found[1].number[-1].isdigit() and not said.name_from("street_kind", found[0].end):
                self.add_listed(said, at, found[0].end, found[1])

    def add_listed(self, said: Utterance, start: int, end: int, unit: Listed) -> None:
        self.add(said, start, end, unit.name, unit.type, unit.number, unit.department)

    def century_of(self, number: str) -> str | None:
        """The department whose hundred holds this number."""
        return self._scheme.centuries.get(f"{number[:-2]}00") if number.isdecimal() and len(number) > 2 else None

    def is_department(self, name: str) -> bool:
        return name.casefold() in self._departments

    def _is_built(self, said: Utterance, name: Name) -> bool:
        """Whether a roster name holds a type, so that the usual rules read its number."""
        return said.is_number(name.end - 1) and any(said.name_from("type", at) for at in range(name.start, name.end))

    def _typed(self, said: Utterance, kind: Name) -> None:
        at = kind.end + (said.word(kind.end) in ("number", "no") and said.runs_on(kind.end))
        if not said.is_number(at) or (said.gap(at) == Gap.STOP and at == kind.end):
            return
        counted = said.runs_on(kind.start) and said.is_number(kind.start - 1) and not said.taken[kind.start - 1]
        is_a_thing = counted or kind.kind == "types" or has_article(said, kind.start)
        if said.gap(at) == Gap.COMMA and (is_a_thing or len(said.word(at)) > 3):
            return
        if said.gap(at) == Gap.COMMA and said.words[at].spelled and self._scheme.number_optional:
            return  # "Wauconda Truck, one through the roof"
        if counted and kind.kind == "types":
            return  # "two cars one on its side"
        if (has_article(said, kind.start) or said.gap(at) == Gap.COMMA) and is_house_number(said, at):
            return
        if said.name_to("not_a_type", kind.end) or is_measured(said, at, strictly=not has_article(said, kind.start)):
            return
        end, number = _listed_number(said, at) if kind.kind == "types" else unit_number(said, at)
        if len(number) > MOST_DIGITS or _is_an_apartment(said, kind):
            return
        spelt_out = self.roster.untyped(said, at)  # "Medic 3-1-8 Mary"
        if spelt_out and spelt_out[0].end > end and self.roster.typed(kind.value, spelt_out[1].number, None):
            end, number = spelt_out[0].end, spelt_out[1].number.upper()
        self.add_typed(said, kind.start, end, kind.value, number)
        # "Engine and Medic 5", and "Engine Medic 5" if they are spoken of as two
        joined = said.word(kind.start - 1) == "and"
        are_two = said.word(end) == "are" or any(said.word(at) == "both" for at in range(end, end + _TO_BOTH))
        partner = said.name_to("type", kind.start - joined) if joined or are_two else None
        if partner and said.is_free(partner.start, partner.end) and not has_article(said, partner.start):
            whole = self._scheme.number_optional and said.name_to("department", partner.start)
            if not whole:
                self.add_typed(said, partner.start, partner.end, partner.value, number)
        # "Engines 4, 7 and 9"
        while kind.kind == "types" and said.gap(end) < Gap.STOP:
            at = end + (said.word(end) == "and")
            if not said.is_number(at) or len(said.word(at)) > len(number) + 1 or is_measured(said, at):
                break
            last = at > end
            end, number = _listed_number(said, at)
            self.add_typed(said, at, end, kind.value, number)
            if last:
                break

    def add_typed(self, said: Utterance, start: int, end: int, kind: str, number: str, joint: str = " ") -> None:
        scheme = self._scheme
        start, department = self.department_before(said, start)
        name = f"{kind}{joint}{number}".strip()
        proper = (not scheme.approved or kind in scheme.approved) and bool(number or scheme.number_optional)
        owner = self.century_of(number)
        if owner and department in (None, owner):
            name, department, proper = number, owner, False
        elif department:
            name = f"{department} {name}"
            proper = proper and (department not in scheme.centuries.values() or department in scheme.keep_their_names)
        elif kind not in scheme.countywide:
            proper = proper and scheme.department == "optional"
        if name not in self.roster and (listed := self.roster.typed(kind, number, department)):
            name, department, kind = listed.name, listed.department or department, listed.type or kind
        self.add(said, start, end, name, kind, number, department, proper)

    def add(
        self,
        said: Utterance,
        start: int,
        end: int,
        name: str,
        kind: str = "",
        number: str = "",
        department: str | None = None,
        proper: bool = True,
    ) -> None:
        name = self.roster.spelling(name)
        party = Party(kind="unit", name=name, span=said.span(start, end), department=department, proper=proper)
        said.add_mention(
            Mention(party, start, end, kind, number, kind in self._scheme.chiefs, kind not in self._scheme.no_patients)
        )

    def department_before(self, said: Utterance, start: int) -> tuple[int, str | None]:
        end = start - 1 if start and said.word(start - 1) in ("fire", "is") else start
        if said.word(end) == "is" and not is_contraction(said.words[end]):
            return start, None
        listed = said.name_to("department", end)
        required = self._scheme.department == "required"
        if listed and said.is_free(listed.start, start) and said.gap(start) <= (Gap.COMMA if required else Gap.SPACE):
            return listed.start, listed.value
        if not required or end < start or not said.runs_on(start):
            return start, None
        # A misheard department, or a neighbour that the profile does not list.
        first = start
        while start - first < 3 and _could_be_a_town(said, first - 1) and (first == start or said.runs_on(first)):
            first -= 1
        for at in range(first, start):
            heard = " ".join(word.text for word in said.words[at:start])
            near = process.extractOne(heard, list(self._departments), scorer=fuzz.ratio, score_cutoff=_NEAR_ENOUGH)
            if near and len(heard) > 4 and (heard[:2] == near[0][:2] or " " not in near[0]):
                return at, self._departments[near[0]]
        while first < start and said.is_cased and not said.words[first].capital:
            first += 1
        if not said.is_cased and first and said.word(first - 1) != "from":
            return start, None
        return (first, said.written(first, start).title()) if first < start else (start, None)


def _is_an_apartment(said: Utterance, kind: Name) -> bool:
    """ "71 Dover Avenue, unit 204", "go into unit 4"."""
    if said.word(kind.start) != "unit" or (said.gap(kind.start) == Gap.STOP and not kind.start):
        return False
    after_a_street = said.name_to("street_kind", kind.start) or said.name_to("street", kind.start)
    return bool(after_a_street) or said.word(kind.start - 1) in ("in", "into", "inside")


def _listed_number(said: Utterance, at: int) -> tuple[int, str]:
    """After a plural, "4 7" is two units."""
    return (at + 1, said.word(at)) if said.gap(at + 1) == Gap.SPACE else unit_number(said, at)


def _could_be_a_town(said: Utterance, at: int) -> bool:
    if at < 0 or said.taken[at] or not said.word(at).isalpha() or is_common(said, at):
        return False
    return not any(said.name_to(kind, at + 1) for kind in ("centre", "nickname", "type", "article", "street_kind"))


def _is_a_door(said: Utterance, name: Name) -> bool:
    """ "Apartment E9" is not the roster's E9."""
    return len(said.word(name.start)) == 1 and is_label(said, name.start)
