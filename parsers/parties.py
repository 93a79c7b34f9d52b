"""Parties that are not units: the centre, commands, departments, roles and "all units"."""

from typing import Literal

from rapidfuzz import fuzz

from models.profile import Profile
from models.reading import Party
from parsers.lexicon import Name
from parsers.patterns import Match, longest
from parsers.places import is_name_word
from parsers.utterance import Mention, Utterance
from parsers.words import Gap

_CONNECTORS = ("to", "from", "calling", "on")
_LONGEST_NAME = 3
_MISHEARD = 76


def find_parties(said: Utterance, profile: Profile) -> None:
    for group in longest(said.marks.get("group", ())):
        if said.is_free(group.start, group.end):
            named = (said.name_from("department", at) for at in range(group.start, group.end))
            department = next((name.value for name in named if name), None)
            _add(said, "all", said.written(group.start, group.end), group, department)
    for group in longest(said.marks.get("loose_group", ())):
        if not said.runs_on(group.start) and said.is_free(group.start, group.end) and said.is_unbroken(group):
            _add(said, "all", said.written(group.start, group.start + 1), Name("", "", group.start, group.start + 1))
    for command in longest(said.marks.get("command", ())):
        _command(said, command)
    _centre_by_any_name(said, profile)
    for name in said.names:
        if name.kind in ("centre", "nickname") and said.is_free(name.start, name.end):
            _centre(said, name, profile)
        if name.kind == "department" and said.is_free(name.start, name.end):
            service = said.mark_from("service", name.end) if said.runs_on(name.end) else None
            end = service.end if service and said.is_free(service.start, service.end) else name.end
            _add(said, "department", name.value, Name("", "", name.start, end), name.value)
    _unlisted_departments(said, profile)
    for station in longest(said.marks.get("station", ())):
        if said.is_free(station.start, station.end) and not said.name_to("preposition", station.start):
            _add(said, "department", f"Station {dict(station.slots).get('number', '')}".strip(), station)
    for role in longest(said.marks.get("role", ())):
        if said.is_free(role.start, role.end) and _is_hailing(said, role):
            _add(said, "role", said.written(role.start, role.end).title(), role)


def _add(
    said: Utterance,
    kind: Literal["centre", "command", "department", "role", "all"],
    name: str,
    words: Name | Match,
    department: str | None = None,
    proper: bool = True,
) -> None:
    party = Party(kind=kind, name=name, span=said.span(words.start, words.end), department=department, proper=proper)
    said.add_mention(Mention(party, words.start, words.end))


def _unlisted_departments(said: Utterance, profile: Profile) -> None:
    """A neighbour that no list holds is known by its page, or by its unit as in "Danby 11, Danby is clear"."""
    if profile.units.department != "required" or profile.units.centuries:
        return
    centre = said.mention_from.get(0)
    if centre and centre.party.kind == "centre" and said.word(centre.end) == "to":
        start = end = centre.end + 1
        while end - start < _LONGEST_NAME and is_name_word(said, end) and not said.mark_from("service", end):
            end += 1
        if end > start and (service := said.mark_from("service", end)) and said.is_free(end, service.end):
            town = said.written(start, end).title()
            _add(said, "department", town, Name("", "", start, service.end), town)
    named = {unit.party.department for unit in said.mention_from.values() if unit.party.department}
    spellings = {tuple(name.casefold().split()): name for name in named}
    for length in {len(words) for words in spellings}:
        for at in range(len(said.words) - length + 1):
            name = spellings.get(tuple(word.text for word in said.words[at : at + length]))
            if name and said.is_free(at, at + length):
                _add(said, "department", name, Name("", "", at, at + length), name)


def _opens(said: Utterance, start: int) -> bool:
    return start == 0 or bool((opener := said.mark_to("opener", start)) and opener.start == 0)


def _follows_a_party(said: Utterance, start: int) -> bool:
    return said.word(start - 1) in _CONNECTORS and start - 1 in said.mention_to


def _party_follows(said: Utterance, end: int) -> bool:
    introduction = said.mark_from("introduces", end)
    at = introduction.end if introduction else end + (said.word(end) in _CONNECTORS)
    return at in said.mention_from or any(said.name_from(kind, at) for kind in ("department", "centre"))


def _is_hailing(said: Utterance, role: Match) -> bool:
    if said.mark_from("status", role.start):  # "staging"
        return (role.start == 0 and said.word(role.end) in _CONNECTORS and _party_follows(said, role.end)) or (
            _follows_a_party(said, role.start) and said.mention_to[role.start - 1].start == 0
        )
    if _opens(said, role.start) or said.word(role.start - 1) == "mayday":
        return _party_follows(said, role.end) or not said.runs_on(role.end)
    first = said.mention_to.get(role.start - (said.word(role.start - 1) in _CONNECTORS))
    return bool(first and _opens(said, first.start) and (first.end < role.start or not said.runs_on(role.end)))


def _centre(said: Utterance, name: Name, profile: Profile) -> None:
    start, end = name.start, name.end
    proper = name.kind == "centre" or said.name_from("centre", start) == Name("centre", name.value, start, end)
    # "Riverton Dispatch", "Rutland Control"
    titled = said.name_from("centre_title", end - 1) is not None
    while titled and name.start - start < 2 and said.runs_on(start) and is_name_word(said, start - 1):
        start -= 1
    if start < name.start and not (_opens(said, start) or _follows_a_party(said, start)):
        start = name.start
    elif start < name.start and profile.units.department == "required" and not profile.units.centuries:
        proper = False
    if name.kind == "nickname" and _is_a_call_type(said, start, end):
        return
    first = said.mention_to.get(start)
    in_hail = (
        (_opens(said, start) and (_party_follows(said, end) or not said.runs_on(end) or said.word(end) == "copies"))
        or (_follows_a_party(said, start) and said.mention_to[start - 1].start <= 2 and _ends_a_name(said, end))
        or bool(first and first.start == 0 and titled and not said.runs_on(end))
    )
    if said.name_from("department", start) and not titled and not proper and not _party_follows(said, end):
        return
    ordering = said.runs_on(end) and (said.name_from("article", end) or (start > 0 and end in said.mention_from))
    if in_hail or (name.kind == "centre" and not (ordering and end - start == 1)):
        _add(said, "centre", profile.centre, Name("", "", start, end), proper=proper)


def _is_a_call_type(said: Utterance, start: int, end: int) -> bool:
    """New England calls its centre "Fire Alarm", but "Engine 4, fire alarm, 12 Elm Street" is a page."""
    if said.word(end - 1) != "alarm" or said.word(end) in _CONNECTORS:
        return False
    if _follows_a_party(said, start) and not (said.addresses and "page_detail" in said.marks):
        return False
    if any(name in said.marks for name in ("speaker", "listener", "go_ahead", "question", "asks_for")):
        return False
    after = said.mention_from.get(end)
    rest = after.end if after else end
    if said.any_mark_from(("status", "link", "acknowledges"), rest):
        return False
    names_a_place = said.is_cased and is_name_word(said, rest) and said.words[rest].capital and start > 0
    return any(address.start >= end for address in said.addresses) or names_a_place


def _centre_by_any_name(said: Utterance, profile: Profile) -> None:
    """In "Riverton from Engine 4", a name that no list holds can only be the centre's."""
    first = said.mention_from.get(0)
    if first and first.is_unit and said.word(first.end) == "to" and profile.named_first == "caller":
        start = end = first.end + 1
        while said.runs_on(end) and end - start < _LONGEST_NAME:
            end += 1
        placed = start < end and not said.runs_on(end)
    else:
        start = 0
        end = next((at for at in range(1, _LONGEST_NAME + 1) if said.word(at) == "from"), 0)
        placed = end > 0 and end + 1 in said.mention_from
    if not placed or said.mark_from("opener", start) or not all(is_name_word(said, at) for at in range(start, end)):
        return
    listed = (said.name_from(kind, start) for kind in ("centre", "nickname"))
    if any(name and name.end == end for name in listed) or said.is_listed(("department", "type"), start):
        return
    if not said.any_mark_from(("role", "status", "expected_status", "call_type"), start):
        heard = said.written(start, end).casefold()
        misheard = any(
            fuzz.ratio(heard, name.casefold()) >= _MISHEARD for name in (profile.centre, *profile.centre_names)
        )
        _add(said, "centre", profile.centre, Name("", "", start, end), proper=misheard)


def _ends_a_name(said: Utterance, end: int) -> bool:
    return not said.runs_on(end) or not is_name_word(said, end)


def _command(said: Utterance, command: Match) -> None:
    if not said.is_free(command.start, command.end):
        return
    start, title = command.start, ""
    named = said.name_to("address", start) or said.name_to("department", start) or said.name_to("hospital", start)
    if named and said.runs_on(start) and named.end not in said.mention_to:
        start, title = named.start, named.value
    else:
        while command.start - start < 2 and said.runs_on(start) and _could_name_a_command(said, start - 1):
            start -= 1
        title = said.written(start, command.start).title() if start < command.start else ""
    if not title and said.runs_on(start) and said.mark_to("takes_command", start):
        return
    department = named.value if named and named.kind == "department" and title else None
    _add(said, "command", f"{title} Command".strip(), Name("", "", start, command.end), department)


def _could_name_a_command(said: Utterance, at: int) -> bool:
    if not is_name_word(said, at) or said.mark_to("takes_command", at + 1) or said.name_to("centre", at + 1):
        return False
    return (
        said.words[at].capital or said.gap(at) >= Gap.COMMA or at in said.mention_to or said.word(at - 1) in _CONNECTORS
    )
