"""Who is calling whom."""

from dataclasses import dataclass
from typing import Literal

from models.reading import StatusReport
from parsers.numbers import is_time_of_day, runs
from parsers.patterns import Match
from parsers.utterance import Mention, Utterance
from parsers.words import Gap

Order = Literal["caller_first", "called_first"]


@dataclass(frozen=True, slots=True)
class Hail:
    caller: Mention | None = None
    called: Mention | None = None
    order: Order | None = None
    end: int = 0  # the first word of the message
    worded: bool = False  # "to" or "from" says which is which

    @property
    def calls_centre(self) -> bool:
        return bool(self.caller and self.called and self.called.party.kind == "centre")

    @property
    def centre_calls(self) -> bool:
        return bool(self.caller and self.caller.party.kind == "centre")


def read_hail(said: Utterance, named_first: Literal["called", "caller"]) -> Hail:
    opener = said.mark_from("opener", 0)
    start = opener.end if opener and 0 not in said.mention_from else 0
    first = said.mention_from.get(start)
    if not first:
        return _after_other_words(said, start)
    end = first.end
    while (again := said.mention_from.get(end)) and again.party.name == first.party.name:
        end = again.end
    introduction = said.mark_from("introduces", end)
    if introduction and (second := said.mention_from.get(introduction.end)):
        return Hail(second, first, "called_first", second.end, worded=True)
    connects = said.word(end) in ("to", "calling") or (said.word(end) == "on" and first.party.kind == "centre")
    connects |= said.word(end) == "for" and said.name_from("centre", end + 1) is not None
    if connects and (second := said.mention_from.get(end + 1)) and said.gap(end + 1) < Gap.STOP:
        return Hail(first, second, "caller_first", second.end, worded=True)
    introduced = bool(start and said.mark_to("introduces", start))
    if (second := said.mention_from.get(end)) and not introduced:
        return _side_by_side(said, first, second, named_first)
    if introduced or not _is_addressed(said, first, end):
        return Hail(caller=first, end=end)
    return Hail(called=first, end=end)


def settle_hail(said: Utterance, hail: Hail, reports: list[StatusReport], paged: bool) -> Hail:
    """Units side by side were no hail if they turn out to be a list."""
    if paged and not hail.calls_centre:
        return hail if hail.centre_calls else Hail()
    if hail.worded or not hail.caller or not hail.called or not hail.called.is_unit or not hail.caller.is_unit:
        return hail
    reported = {report.unit.name for report in reports if report.unit}
    if hail.called.party.name in reported or hail.end in said.mention_from or said.word(hail.end) == "and":
        return Hail(caller=min(hail.caller, hail.called, key=lambda mention: mention.start))
    if hail.caller.party.name in reported and said.word(hail.end) == "is":
        # "131, 181 is en route" is one unit speaking for another.
        return Hail(caller=min(hail.caller, hail.called, key=lambda mention: mention.start))
    return hail


def sounds_like_the_centre(said: Utterance, hail: Hail, reports: list[StatusReport]) -> bool:
    if hail.calls_centre or (reports and not reports[0].read_back):
        return False
    if hail.centre_calls or reports:
        return True
    if hail.caller and (hail.called or hail.caller.party.kind == "command"):
        return False
    stamp = said.mark_to("time_stamp", len(said.words))
    stamped = stamp is not None and not said.taken[-1]
    return stamped or "centre_says" in said.marks or "go_ahead" in said.marks


def mark_time_stamps(said: Utterance) -> None:
    """Mark "1402", "14:02" and "at 1402 hours" wherever the clock could read so."""
    for start, word in enumerate(said.words):
        if not word.number or said.taken[start]:
            continue
        timed = "time" in (said.word(start - 1), said.word(start - 2))
        if said.name_to("numbered", start) and said.runs_on(start) and not timed:
            continue
        for end, digits in runs(said.words, start):
            colon = said.words[end - 1].before == ":"
            ten_code = word.text == "10" and end > start + 1 and not colon
            if is_time_of_day(digits.zfill(4) if colon else digits) and not ten_code:
                lead = said.word(start - 1) in ("at", "time")
                whole = Match("time_stamp", start - lead, end + (said.word(end) == "hours"), "")
                said.add_marks([whole, Match("time_stamp", start, end, "")])


def _after_other_words(said: Utterance, start: int) -> Hail:
    """ "Mayday, mayday, Engine 4" and "go ahead, Engine 4": a party after the opening words."""
    if invitation := said.mark_from("go_ahead", start):
        called = said.mention_from.get(invitation.end)
        return Hail(called=called, end=called.end if called else 0)
    for mention in said.mentions():
        before = said.mention_to.get(mention.start - 1)
        if said.word(mention.start - 1) == "to" and before:
            return Hail(before, mention, "caller_first")
        if introduction := said.mark_to("introduces", mention.start):
            called = said.mention_to.get(introduction.start)
            if mention.is_unit and (called or said.word(introduction.start) != "from"):
                return Hail(mention, called)
    # The first unit named on its own, not as part of a sentence.
    acknowledged = said.mark_from("acknowledges", start)
    for mention in said.mentions():
        if mention.party.kind not in ("unit", "role"):
            continue
        if acknowledged:
            return Hail(called=mention) if mention.start == acknowledged.end else Hail()
        earlier = mention.start - 1
        if not said.runs_on(mention.start) or mention.start in said.mention_to or not _is_sentence_word(said, earlier):
            return Hail(mention, said.mention_to.get(mention.start))
        break
    return Hail()


def _is_sentence_word(said: Utterance, at: int) -> bool:
    if said.word(at) in ("mayday", "emergency", "traffic", "day") or said.is_number(at):
        return False
    return at > 1 or any(said.name_from(kind, at) for kind in ("common", "preposition", "article"))


def _side_by_side(said: Utterance, first: Mention, second: Mention, named_first: str) -> Hail:
    called_first = Hail(second, first, "called_first", second.end)
    caller_first = Hail(first, second, "caller_first", second.end)
    kinds = (first.party.kind, second.party.kind)
    if kinds[0] == "centre":
        answers = said.mark_from("go_ahead", second.end) or said.mark_from("sends", second.end)
        return caller_first if answers or kinds[1] == "all" else called_first
    if kinds[1] == "all":
        return Hail(caller=first, end=first.end) if first.is_unit else caller_first
    if kinds[0] == "all":
        return called_first if kinds[1] in ("command", "centre") else Hail(called=first, end=first.end)
    if kinds[0] == "department" and kinds[1] != "centre":
        return Hail(end=first.end)
    if kinds[1] in ("centre", "command") and kinds[0] != "command":
        if said.mark_from("answers_a_call", second.end):
            return called_first
        if _reports(said, second.end):
            return caller_first
        if _is_addressed(said, first, second.end):
            return called_first
    return called_first if named_first == "called" or kinds[0] == "command" else caller_first


def _reports(said: Utterance, at: int) -> bool:
    return any(said.mark_from(name, at) for name in ("speaker", "status")) and not said.mark_from("listener", at)


def _is_addressed(said: Utterance, party: Mention, at: int) -> bool:
    if party.party.kind == "all":
        return True
    if party.party.kind == "centre":
        answers = any(said.mark_from(name, at) for name in ("go_ahead", "centre_says"))
        of_itself = said.runs_on(at) or said.word(at) == "copies"  # whatever comma the recogniser puts before that
        return not answers and not (of_itself and said.mark_from("acknowledges", at))
    if said.mark_from("no_mood", at) or (said.mark_from("show", at) and not said.mark_from("listener", at)):
        return False
    if any(said.mark_from(name, at) for name in ("go_ahead", "listener", "addresses", "sends")):
        return True
    return (
        party.party.kind == "command"
        and not said.runs_on(at)
        and at < len(said.words)
        and party.party.name == "Command"
    )
