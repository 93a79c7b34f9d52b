"""Addresses, streets and hospitals."""

import re
from collections import Counter

from parsers.lexicon import Name
from parsers.numbers import is_time_of_day, runs
from parsers.unit_signs import follows_going, is_bound_for
from parsers.utterance import Utterance
from parsers.words import Gap, is_contraction

_LONGEST_NAME = 3
_IN_FULL = {"st": "Street", "dr": "Drive", "n": "North", "s": "South", "e": "East", "w": "West", "us": "US"}
_OF_A_ROAD = frozenset(("street", "highway", "street_kind", "place_kind"))
_BEFORE_A_PLACE = ("to", "at", "from", "leaving", "departing")
_BEFORE_A_TIME = ("scene", "route", "location", "responding", "available", "clear", "quarters", "arrived", "service")
_HOUSE_NUMBER = re.compile(r"[NSEW\d]*\d ")
_BETWEEN_ROADS = ("and", "at", "in")  # a recogniser writes "in" for a quick "and"
_LEADS_TO_A_PLACE = ("at", "to", "of", "is", "for", "near")


def find_places(said: Utterance, numbers_are_units: bool) -> None:
    """Add every address and hospital. Where `numbers_are_units`, a number needs more to be a house number."""
    for name in said.names:
        if name.kind not in _OF_A_ROAD or not said.is_free(name.start, name.end):
            continue
        if name.kind == "street":
            kind = said.name_from("street_kind", name.end) if said.runs_on(name.end) else None
            spelling = f"{name.value} {_spelt(said, kind.start, kind.end)}" if kind else name.value
            _add_address(said, name.start, kind.end if kind else name.end, spelling)
        elif name.kind == "highway":
            _numbered_road(said, name)
        else:
            _named_road(said, name)
    for name in said.names:
        if name.kind in ("listed_hospital", "hospital_word") and said.is_free(name.start, name.end):
            _hospital(said, name)
    for at, word in enumerate(said.words):
        if word.number and not said.taken[at]:
            _road_without_kind(said, at, numbers_are_units)
        elif word.text == "and" and not said.taken[at]:
            _corner(said, at)
    said.addresses.sort(key=lambda address: address.start)
    for at, word in enumerate(said.words):
        bound_for = word.text == "for" and said.word(at - 1) in ("leaving", "departing", "loaded")
        if (
            word.text in _BEFORE_A_PLACE
            or bound_for
            or (word.text in ("clear", "cleared", "clearing") and said.is_cased)
        ):
            _unlisted_place(said, at + 1 + (said.word(at + 1) == "the"))


def main_address(said: Utterance) -> str | None:
    """Of the addresses with a house number, or else of all, the first that is said most. A correction replaces it."""
    numbered = [found for found in said.addresses if has_house_number(found)]
    times_said = Counter(found.value for found in numbered)
    first = next((found for found in said.addresses if not _is_a_cross_street(said, found)), None)
    chosen = max(numbered, key=lambda found: times_said[found.value], default=first)
    for found in said.addresses:
        if said.mark_to("correction", found.start):
            chosen = found
    if not chosen:
        return None
    crossing = said.name_from("address", chosen.end + 1) if said.word(chosen.end) in _BETWEEN_ROADS else None
    if crossing and not has_house_number(chosen) and not has_house_number(crossing):
        return f"{chosen.value} and {crossing.value}"
    return chosen.value


def _is_a_cross_street(said: Utterance, address: Name) -> bool:
    listed = said.name_to("address", address.start - (said.word(address.start - 1) == "and"))
    return bool(said.mark_to("cross_streets", address.start) or (listed and _is_a_cross_street(said, listed)))


def has_house_number(address: Name) -> bool:
    return _HOUSE_NUMBER.match(address.value) is not None


def is_name_word(said: Utterance, at: int) -> bool:
    if not said.is_free(at, at + 1) or said.is_number(at):
        return False
    if any(said.name_from(kind, at) for kind in ("common", "preposition", "article")):
        # "May Street", "Second Chance Road"
        word = said.words[at]
        return word.capital and word.gap <= Gap.SPACE and said.name_from("also_a_name", at) is not None
    return True


def _unlisted_place(said: Utterance, start: int) -> None:
    """Offer {place} any name that no list holds. It takes no words, since it is only a guess."""
    end = start
    while end - start < _LONGEST_NAME and said.runs_on(end) and is_name_word(said, end):
        if said.is_cased and not said.words[end].capital:
            break
        if said.is_listed(("type", "centre", "numbered", "no_place"), end):
            break
        end += 1
    nickname = said.name_from("nickname", start) if said.word(start - 1) == "to" else None
    if end > (nickname.end if nickname else start):
        said.add_slot(Name("place", said.written(start, end), start, end))


def _is_capitalised_name(said: Utterance, at: int) -> bool:
    if not is_name_word(said, at) or any(
        said.name_from(kind, at) for kind in ("type", "centre", "numbered", "measure")
    ):
        return False
    return said.words[at].capital or said.word(at)[0].isdecimal()


def _spelt(said: Utterance, start: int, end: int) -> str:
    parts: list[str] = []
    for at in range(start, end):
        word = said.words[at]
        if parts and is_contraction(word):
            parts[-1] += f"'{said.written(at, at + 1)}"
        elif said.written(at, at + 1)[0].isdecimal():
            parts.append(said.written(at, at + 1).lower())
        elif word.text == "st" and at < end - 1:
            parts.append("St.")
        else:
            parts.append("and" if word.text == "and" else _IN_FULL.get(word.text) or word.text.capitalize())
    return " ".join(parts)


def _house_number(said: Utterance, end: int) -> tuple[int, str]:
    """The start and value of the house number that ends at word `end`, if there is one."""
    if said.word(end - 1) == "of" and said.word(end - 2) == "block":
        end -= 2
    elif said.word(end - 1) == "block" or (len(said.word(end - 1)) == 1 and said.gap(end - 1) == Gap.JOINED):
        end -= not said.is_number(end - 1)
    gap = said.gap(end)
    for start in range(max(0, end - 6), end):
        if not said.is_number(start) or not said.is_free(start, end):
            continue
        if gap >= Gap.COMMA and not _is_led_to(said, start, end):
            continue
        if value := next((value for stop, value in runs(said.words, start) if stop == end), ""):
            labelled = said.name_to("numbered", start) and said.runs_on(start)
            if labelled and said.word(start - 1) not in ("out", "address", "alarm"):
                break
            return _with_grid_letters(said, start, value.replace(".", ""))
    return end, ""


def _is_led_to(said: Utterance, start: int, end: int) -> bool:
    """Whether a number that a pause parts from a street is a house's: "at 340, North Quarry Road"."""
    if said.gap(end) == Gap.COMMA and (is_bound_for(said, start) or follows_going(said, start)):
        return True
    lead = start - 1 - _is_a_grid_letter(said, start - 1)
    is_a_time = is_time_of_day("".join(word.text for word in said.words[start:end]).zfill(4)) and (
        said.words[end - 1].before == ":" or said.word(start)[0] == "0" or said.word(lead - 1) in _BEFORE_A_TIME
    )
    return said.word(lead) in ("at", "address") and said.gap(lead + 1) < Gap.STOP and not is_a_time


def _is_a_grid_letter(said: Utterance, at: int) -> bool:
    is_a_point = said.word(at) in ("n", "s", "e", "w") and not is_contraction(said.words[at])
    return is_a_point and said.is_number(at + 1) and not said.words[at + 1].before and not said.taken[at]


def _with_grid_letters(said: Utterance, start: int, number: str) -> tuple[int, str]:
    """Rural addresses in the Midwest are grid references: N4521, W156 N8480, 27W130."""
    for _ in range(2):
        if _is_a_grid_letter(said, start - 1):
            start, number = start - 1, said.word(start - 1).upper() + number
            is_joined = said.gap(start) == Gap.JOINED or _is_a_grid_letter(said, start - 2)
            if said.is_number(start - 1) and is_joined and not said.taken[start - 1]:
                start, number = start - 1, said.word(start - 1) + number
    return start, number


def _add_address(said: Utterance, start: int, end: int, street: str) -> None:
    if said.name_to("direction", start) and said.runs_on(start) and not said.taken[start - 1]:
        start, street = start - 1, f"{_spelt(said, start - 1, start)} {street}"
    first, number = _house_number(said, start)
    address = Name("address", f"{number} {street}".strip(), first if number else start, end)
    said.add_place(address)
    said.addresses.append(address)


def _numbered_road(said: Utterance, kind: Name) -> None:
    if not said.is_number(kind.end) or not said.runs_on(kind.end) or said.word(kind.start - 1) == "en":
        return
    if said.word(kind.start) in ("i", "us") and not (
        said.written(kind.start, kind.end).isupper() or said.gap(kind.end) == Gap.JOINED
    ):
        return
    end, number = list(runs(said.words, kind.end))[-1]
    if said.is_free(kind.end, end):
        _add_address(said, kind.start, end, f"{_spelt(said, kind.start, kind.end)} {number}")


def _named_road(said: Utterance, kind: Name) -> None:
    if not said.runs_on(kind.start):
        return
    if said.runs_on(kind.end) and any(said.name_from(other, kind.end) for other in ("street_kind", "hospital_word")):
        return  # "Park Avenue" is read at "Avenue"
    if said.runs_on(kind.end) and said.name_from("place_kind", kind.end) and said.words[kind.end].capital:
        return
    is_numbered = said.name_from("highway", kind.start) and said.is_number(kind.end) and said.runs_on(kind.end)
    if is_numbered and said.name_to("direction", kind.start):
        return  # "West Highway 14"
    if said.word(kind.start) == "st" and said.runs_on(kind.end) and said.name_from("saint", kind.end):
        return
    start = kind.start
    while kind.start - start < _LONGEST_NAME and (start == kind.start or said.runs_on(start)):
        step = 2 if start > 1 and is_contraction(said.words[start - 1]) else 1
        if not is_name_word(said, start - step) and not _is_named_after_a_number(said, start - step):
            break
        start -= step
    numbered = bool(_house_number(said, start)[1])
    if not numbered or said.name_from("measure", start):
        capitals = [at for at in range(start, kind.start) if said.words[at].capital or said.word(at)[0].isdecimal()]
        if capitals and (kind.kind == "street_kind" or said.words[kind.start].capital):
            start = capitals[0]
        elif kind.kind == "place_kind" or numbered or said.name_to("article", start):
            return
        elif not said.name_to("preposition", start):
            start = max(start, kind.start - 1)
    if start < kind.start and not (
        kind.kind == "place_kind" and not numbered and _is_department(said, start, kind.end)
    ):
        _add_address(said, start, kind.end, _spelt(said, start, kind.end))
        if kind.kind == "place_kind" and not numbered:
            # "Highland Park" may as well be a town or a hospital.
            said.add_place(Name("place", said.written(start, kind.end), start, kind.end))


def _is_named_after_a_number(said: Utterance, at: int) -> bool:
    """Any word may be a street's name between a house number and the rest of it: "12 Roger Williams Avenue"."""
    is_capitalised = said.is_cased and said.is_free(at, at + 1) and said.words[at].capital
    is_named = is_capitalised and not said.name_from("preposition", at) and not said.is_number(at)
    return is_named and said.word(at - 2) in _LEADS_TO_A_PLACE and bool(_house_number(said, at)[1])


def _is_department(said: Utterance, start: int, end: int) -> bool:
    department = said.name_to("department", end)
    return department is not None and department.start <= start + 1


def _road_without_kind(said: Utterance, at: int, numbers_are_units: bool) -> None:
    """ "1420 Maple", "200 North 5th"."""
    start = list(runs(said.words, at))[-1][0]
    pointed = bool(said.name_from("direction", start)) and said.runs_on(start + 1) and is_name_word(said, start + 1)
    led = said.word(at - 1) in _LEADS_TO_A_PLACE
    pauses = not said.runs_on(start) and (said.gap(start) == Gap.STOP or said.word(at - 1) != "at")
    if pauses or not said.is_free(at, start + 1) or not _house_number(said, start)[1]:
        return
    if said.word(start) == "command":
        return  # "58 Command" is named after its road
    if not pointed and not (_is_capitalised_name(said, start) and (led or not numbers_are_units)):
        return
    if (
        said.word(at)[0] == "0"
        or (said.word(at) == "10" and start > at + 1)
        or (start == at + 1 and len(said.word(at)) < 2 and not led)
    ):
        return
    if said.word(at - 1) == "10" and said.gap(at) == Gap.JOINED:
        return  # the rest of a ten-code
    if said.name_to("numbered", at) or said.gap(start) == Gap.JOINED:
        return  # "grid 42K"
    if said.name_from("department", start) and not led:
        return
    end = start + 1 + pointed
    while end - start < _LONGEST_NAME and said.runs_on(end) and _is_capitalised_name(said, end):
        end += 1
    if not (said.name_from("type", end) and said.runs_on(end)) or pointed:
        _add_address(said, start, end, _spelt(said, start, end))


def _corner(said: Utterance, at: int) -> None:
    """ "At Mill and Third"."""
    start, end = at, at + 1
    while at - start < 2 and said.runs_on(start) and _is_capitalised_name(said, start - 1):
        start -= 1
    while end - at < 3 and said.runs_on(end) and _is_capitalised_name(said, end):
        end += 1
    if end == at + 1 and said.is_number(end) and said.is_free(end, end + 1) and not said.runs_on(end + 1):
        end += 1
    led = said.word(start - 1) in _LEADS_TO_A_PLACE or said.gap(start) == Gap.COMMA
    if start < at and end > at + 1 and led and not said.name_from("department", start):
        corner = Name("address", _spelt(said, start, end), start, end)
        said.add_place(corner)
        said.addresses.append(corner)


def _hospital(said: Utterance, name: Name) -> None:
    start, end = name.start, name.end
    if name.kind == "hospital_word":
        if said.word(start) == "st":
            if not said.runs_on(end) or not is_name_word(said, end):
                return
            end += 1
        while name.start - start < 2 and said.runs_on(start) and is_name_word(said, start - 1):
            if not said.words[start - 1].capital and not said.name_from("hospital_kind", name.start):
                break
            start -= 1
    for _ in range(_LONGEST_NAME):
        if not said.runs_on(end) or said.taken[end]:
            break
        more = next(filter(None, (said.name_from(kind, end) for kind in ("hospital_word", "campus"))), None)
        if not more and not is_contraction(said.words[end]):
            break
        end = more.end if more and said.is_free(end, more.end) else end + 1
    listed = name.kind == "listed_hospital" and end == name.end
    said.add_place(Name("hospital", name.value if listed else said.written(start, end), start, end))
