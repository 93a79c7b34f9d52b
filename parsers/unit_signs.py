"""Signs in the words around a number that it is a unit's, or is something else."""

from parsers.numbers import is_time_of_day
from parsers.utterance import Utterance
from parsers.words import Gap

MOST_DIGITS = 5
_MOST_LINKS = 6
_LONGEST_OPENING = 24
_GOES = ("respond", "responds", "responding", "response", "route", "dispatched")


def unit_number(said: Utterance, at: int, most_digits: int = 4) -> tuple[int, str]:
    """The end and the spelling of the designator's number that begins at word `at`."""
    number, end = said.word(at), at + 1
    while said.is_number(end) and said.runs_on(end) and not said.taken[end] and end - at < MOST_DIGITS:
        too_long = len(number) + len(said.word(end)) > most_digits
        if said.gap(end) == Gap.SPACE and (too_long or _starts_another_number(said, at, end)):
            break
        number, end = number + said.word(end), end + 1
    letter = said.word(end)
    lettered = len(letter) == 1 and letter.isalpha() and letter != "s" and said.gap(end) == Gap.JOINED
    if lettered and not said.taken[end] and not (said.is_number(end + 1) and said.gap(end + 1) == Gap.JOINED):
        return end + 1, number + letter.upper()
    return end, number


def has_article(said: Utterance, start: int) -> bool:
    return said.runs_on(start) and said.name_to("article", start) is not None


def is_common(said: Utterance, at: int) -> bool:
    return said.is_listed(("common", "preposition"), at)


def is_measured(said: Utterance, at: int, strictly: bool = False) -> bool:
    """Whether the number counts something. `strictly` asks for a hyphen, as in "3-story"."""
    if not said.name_from("measure", at + 1) or not said.runs_on(at + 1) or said.taken[at + 1]:
        return False
    if said.name_from("type", at + 1) and said.is_number(at + 2):
        return False
    return not strictly or said.gap(at + 1) == Gap.JOINED or said.gap(at) == Gap.COMMA


def is_label(said: Utterance, at: int) -> bool:
    """Whether the number labels something else: a box, a gate, a time."""
    at -= said.word(at - 1) in ("is", "of", "number") and at > 1
    label = said.name_to("numbered", at)
    return label is not None and said.gap(at) < Gap.STOP and (said.runs_on(at) or said.word(at - 1) == "out")


def is_bound_for(said: Utterance, at: int) -> bool:
    """Whether the number is where someone is going, and so a house's, whatever is made of the street."""
    return said.word(at - 1) == "to" and said.runs_on(at) and said.word(at - 2) in _GOES


def follows_going(said: Utterance, at: int) -> bool:
    """ "410 respond 268": the recogniser loses a "to" easily."""
    return at > 1 and said.runs_on(at) and said.word(at - 1) in _GOES and said.is_number(at - 2)


def status_follows(said: Utterance, at: int, directly: bool = False) -> bool:
    if directly and said.gap(at) == Gap.STOP:
        return False
    for _ in range(_MOST_LINKS):
        if said.mark_from("status", at) or (said.mark_from("expected_status", at) and said.mark_to("verb", at)):
            return True
        link = said.any_mark_from(("link", "speaker", "listener", "show"), at)
        if not link:
            return False
        at = link.end
    return False


def ends_a_list(said: Utterance, end: int) -> bool:
    return not said.runs_on(end) or status_follows(said, end) or said.word(end) in ("to", "for", "respond")


def is_in_hail(said: Utterance, start: int, end: int) -> bool:
    before = start - (said.word(start - 1) in ("from", "to"))
    after = end + (said.word(end) in ("from", "to"))
    for kind in ("centre", "nickname"):
        centre = said.name_to(kind, before)
        if (centre and centre.start <= 1 and ends_a_list(said, end)) or (not start and said.name_from(kind, after)):
            return True
    if said.word(start - 1) == "from" and 1 < start <= 3 and not said.runs_on(end):
        return not any(is_common(said, at) or said.is_number(at) for at in range(start - 1))  # "Riverton from 34"
    return not start and said.word(after) == "command"


def opens_a_message(said: Utterance, start: int, end: int) -> bool:
    """Whether only other units come before the number, and a page, another unit or words to a listener follow it."""
    at = 0
    while at < start <= _LONGEST_OPENING:
        if lead := said.mention_from.get(at) or said.any_mark_from(("opener", "station", "acknowledges"), at):
            at = lead.end
        elif (said.is_number(at) and not said.taken[at] and said.gap(at + 1) > Gap.SPACE) or said.word(at + 1) == "and":
            at += 1
        else:
            return False
    if at != start or said.words[end - 1].before == ":":
        return False
    following = said.mention_from.get(end)
    if following and following.is_unit:
        return not start and (not is_time_of_day(said.word(start)) or not following.type)
    if said.any_mark_from(("for_a", "call_type", "page_detail"), end) or said.name_from("address", end):
        return bool(said.addresses) and "call_type" in said.marks
    return not start and said.any_mark_from(("question", "go_ahead", "addresses"), end) is not None


def is_vouched_for(said: Utterance, start: int, end: int) -> bool:
    """Whether the words stand where only a unit would."""
    if status_follows(said, end) or is_in_hail(said, start, end) or said.mark_from("sends", end):
        return True
    neighbours = (
        said.mention_from.get(end + (said.word(end) in ("and", "from", "to"))),
        said.mention_to.get(start - (said.word(start - 1) in ("and", "from"))),
    )
    return any(neighbour and neighbour.is_unit for neighbour in neighbours)


def _starts_another_number(said: Utterance, first: int, at: int) -> bool:
    word = said.words[at]
    if len(word.text) > 2 or word.spelled != said.words[first].spelled or is_measured(said, at):
        return True
    if said.is_number(at + 1) and said.runs_on(at + 1):
        hyphened = said.gap(at + 1) == Gap.JOINED and not word.spelled
        if hyphened or word.text == "10":  # a ten-code
            return True
        lengths = [len(said.word(part)) * said.is_number(part) for part in range(at - 2, at + 2)]
        if word.spelled and lengths == [1, 2, 1, 2]:
            return True  # "two eleven two eighty"
    return is_house_number(said, at)


def is_house_number(said: Utterance, at: int) -> bool:
    return any(
        said.name_from("street_kind", end) and not any(is_common(said, inner) for inner in range(at + 1, end))
        for end in (at + 2, at + 3)
    )
