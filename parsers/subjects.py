"""Whose status it is."""

from dataclasses import dataclass, field

from models.reading import Mood
from parsers.hails import Hail
from parsers.patterns import Match
from parsers.same_status import same_status_after
from parsers.unit_lists import LONGEST_LIST, UnitLists
from parsers.utterance import Mention, Utterance
from parsers.words import Gap

_MOST_LINKS = 8
_STRAY_WORDS = 2
_LONGEST_CLAUSE = 12
_LONGEST_PLACE = 5
_PLACES_A_UNIT = ("from", "out", "on", "at", "as", "in")


@dataclass(slots=True)
class Subject:
    start: int  # where the words that name it begin
    parties: list[Mention] = field(default_factory=list)  # empty: the speaker did not say who
    named: bool = False  # right beside the status, by name or as "we" or "you"
    verb: bool = False  # with "is" or "show"
    future: bool = False
    listener: bool = False
    mood: Mood = "stated"
    perhaps: Mention | None = None  # in "Engine 4, Medic 2 en route" the first may share the status or be hearing it


class Subjects:
    """Asked about each status phrase from left to right, since one may borrow the subject of the last."""

    def __init__(self, said: Utterance, hail: Hail) -> None:
        self._said = said
        self._hail = hail
        self._last: tuple[Match, Subject] | None = None
        self._lists = UnitLists(said, hail)
        self._latest = self._lists.latest

    def same_status(self, end: int) -> list[Mention]:
        units = same_status_after(self._said, end)
        self._lists.used.update(unit.start for unit in units)
        return units

    def left_out(self) -> tuple[str, ...]:
        return self._lists.left_out()

    def remember(self, phrase: Match, subject: Subject) -> None:
        self._last = (phrase, subject)

    def of(self, phrase: Match) -> Subject:
        """The first way of naming a subject that fits the words decides."""
        subject = Subject(phrase.start)
        has_pronoun = self._walk_back(subject)
        ways = (self._by_name, self._by_promise, self._by_earlier_words, self._by_new_clause)
        if has_pronoun:
            self._by_pronoun(phrase, subject)
        elif not any(way(phrase, subject) for way in ways):
            subject.mood = "hearsay"
        says_both = any(self._said.word(at) == "both" for at in range(subject.start, phrase.start))
        latest = self._latest[subject.start]
        if says_both and latest and latest.is_unit and len(both := self._list_ending(latest)) > len(subject.parties):
            subject.parties = both
            if subject.mood in ("stated", "hearsay") and len(both) == 2:
                subject.mood, subject.named = "stated", True
        return subject

    def _by_pronoun(self, phrase: Match, subject: Subject) -> None:
        meant = self._spoken_to(subject.start) if subject.listener else self._speaking(subject.start)
        subject.parties, subject.named = meant or self._named_after(phrase), True

    def _by_name(self, phrase: Match, subject: Subject) -> bool:
        said, at, before = self._said, subject.start, self._named_before(subject)
        if before and before.party.kind in ("unit", "all", "department"):
            if said.gap(at) == Gap.STOP and self._has_status(before) and (after := self._named_after(phrase)):
                subject.parties = after
            else:
                subject.parties = self._list_before(before, phrase)
                subject.start = subject.parties[0].start
                subject.perhaps = self._perhaps_called(before)
            subject.named = True
        elif before and subject.verb and said.runs_on(at) and before.party.kind != "centre":
            subject.mood = "hearsay"  # "command is on scene"
        elif unit := self._before_misheard_link(phrase):
            subject.parties, subject.start = [unit], unit.start
        else:
            return False
        return True

    def _by_promise(self, phrase: Match, subject: Subject) -> bool:
        """ "Mark these units unavailable. Medic 3, Medic 9"."""
        promise = self._said.mark_to("these_units", subject.start)
        if promise and (units := self._named_after(phrase)):
            subject.parties, subject.start, subject.named = units, promise.start, True
        return subject.named

    def _by_earlier_words(self, phrase: Match, subject: Subject) -> bool:
        at = subject.start
        if self._last and self._last[0].end == at and self._said.gap(at) < Gap.STOP:
            self._inherit(subject, self._last[1])
        elif speakers := self._carrying_on(at, phrase):
            subject.parties, subject.named = speakers, True
        elif subject.verb and (unit := self._before_its_place(at)):
            subject.parties, subject.start, subject.named = [unit], unit.start, True
        else:
            return False
        return True

    def _by_new_clause(self, phrase: Match, subject: Subject) -> bool:
        at = subject.start
        if self._named_before(subject) or self._opens_a_clause(at, subject):
            after = self._named_after(phrase)
            subject.parties, subject.named = after or self._speaking(at), bool(after)
            if self._said.gap(at) == Gap.COMMA and not after:
                subject.mood = self._mood_carried_to(at)
        elif self._is_stray_word(at, subject):
            subject.parties = self._named_after(phrase) or self._speaking(at)
        else:
            return False
        return True

    def _named_before(self, subject: Subject) -> Mention | None:
        before = self._said.mention_to.get(subject.start)
        if not before or before.start in self._lists.used:
            return None
        is_an_object = not subject.verb and self._lists.is_object(before) and self._latest[subject.start] is not before
        return None if is_an_object else before

    def _walk_back(self, subject: Subject) -> bool:
        """Step back over "is now", "will be" and the like. True if they end at "we" or "you"."""
        said = self._said
        pause = None
        for _ in range(_MOST_LINKS):
            at = subject.start
            if at in said.mention_to or (self._last and self._last[0].end == at):
                return False
            if pause is None and not said.runs_on(at):
                pause = at
            if pronoun := said.mark_to("listener", at) or said.mark_to("speaker", at):
                if not said.runs_on(at) and not said.mark_to("show", at):
                    break
                subject.listener = pronoun.name == "listener"
                subject.start = pronoun.start
                return True
            companion = said.mark_to("companion", at)
            if companion and companion.start in said.mention_to and said.runs_on(companion.start):
                subject.start = companion.start
                return False
            link = said.mark_to("link", at) or said.mark_to("show", at)
            if not link or said.gap(at) == Gap.STOP or (said.mark_to("aside", at) and link.name == "show"):
                break
            subject.verb |= link.name == "show" or said.mark_from("verb", link.start) is not None
            subject.future |= said.mark_from("future", link.start) is not None
            subject.start = link.start
        if pause is not None and not subject.verb:
            subject.start = pause  # "all done here, returning"
        return False

    def _mood_carried_to(self, at: int) -> Mood:
        """An order or a story runs on past a comma, until a unit speaks."""
        unit = self._latest[at]
        if not self._last or (unit and unit.start >= self._last[0].end):
            return "stated"
        return self._last[1].mood if self._last[1].mood in ("hearsay", "order") else "stated"

    def _inherit(self, subject: Subject, last: Subject) -> None:
        subject.parties, subject.listener, subject.mood = last.parties, last.listener, last.mood
        subject.named = last.named
        if last.mood in ("negated", "question") and not self._said.runs_on(subject.start):
            subject.mood = "stated"

    def _before_misheard_link(self, phrase: Match) -> Mention | None:
        link = self._said.mark_to("misheard_link", phrase.start)
        unit = self._said.mention_to.get(link.start) if link else None
        return unit if unit and unit.is_unit and self._latest[phrase.start] is unit else None

    def _before_its_place(self, at: int) -> Mention | None:
        """The unit of "Engine 4 out of Fairview is responding"."""
        said, unit = self._said, self._latest[at]
        if not unit or not unit.is_unit or self._has_status(unit) or self._lists.is_object(unit):
            return None
        if said.word(unit.end) not in _PLACES_A_UNIT or at - unit.end > _LONGEST_PLACE:
            return None
        words = range(unit.end, at + 1)
        own = all(said.runs_on(word) and not said.any_mark_from(("status", "speaker"), word) for word in words[:-1])
        return unit if own and said.runs_on(at) and not said.mark_to("someone_else", at) else None

    def _carrying_on(self, start: int, phrase: Match) -> list[Mention]:
        """The unit that "and" goes on about, as in "Medic 2 has a refusal and is available"."""
        said = self._said
        at = next((at for at in range(start - 1, phrase.start) if said.word(at) in ("and", "but")), 0)
        unit = self._latest[at]
        if not unit or at - unit.end > _LONGEST_CLAUSE or self._lists.is_object(unit):
            return []
        if self._last and self._last[0].start >= unit.end and self._last[1].mood != "stated":
            return []
        if any(said.mark_from("speaker", word) for word in range(at - 4, at)) and not said.mark_to("someone_else", at):
            return self._speaking(at)
        if any(self._starts_on_someone_else(word) for word in range(unit.end, at)):
            return []
        own = said.any_mark_from(("verb", "status", "acknowledges", "aside", "speaker"), unit.end)
        # "Engine 4 assisted the medic and is available"
        acts = said.runs_on(unit.end) and not said.runs_on(unit.start) and said.mark_from("verb", at + 1)
        return self._speaking(at) if own or acts else []

    def _starts_on_someone_else(self, at: int) -> bool:
        said = self._said
        if said.mark_from("speaker", at):
            return False
        named = said.mark_from("someone_else", at)
        return bool(said.mark_from("verb", named.end)) if named else said.gap(at) == Gap.STOP

    def _opens_a_clause(self, at: int, subject: Subject) -> bool:
        said = self._said
        if said.gap(at) == Gap.STOP:
            return True
        other = said.mark_to("someone_else", at)
        if other and not said.mark_to("aside", at) and (said.runs_on(at) or not said.runs_on(other.start)):
            return False
        if subject.verb and not subject.future and said.runs_on(at) and not said.mark_from("show", at):
            return False
        openers = ("acknowledges", "go_ahead", "correction", "opener")
        return not said.runs_on(at) or any(said.mark_to(name, at) for name in openers)

    def _is_stray_word(self, at: int, subject: Subject) -> bool:
        """Whether the word before is beside the point, where the recogniser left out a comma."""
        said = self._said
        if said.mark_to("aside", at):
            return not subject.verb or subject.future
        if any(said.mark_to("someone_else", end) for end in (at, at - 1)) or said.name_to("article", at):
            return False
        if said.name_to("hospital", at) and not self._last:
            return False  # a page's "Valley Hospital going to Children's"
        if said.taken[at - 1] or said.mark_to("time_stamp", at):
            return not subject.verb or subject.future
        unit = self._latest[at]
        if subject.verb or said.name_to("preposition", at) or not unit:
            return False
        if not said.is_punctuated and said.any_mark_from(("verb", "speaker", "reports"), unit.end):
            return at - unit.end <= _LONGEST_CLAUSE
        if said.name_to("common", at):
            return False
        if any(said.name_to("article", end) for end in (at - 1, at - 2)) and not self._last:
            return False
        return at - unit.end <= _STRAY_WORDS or self._has_status(unit)

    def _has_status(self, unit: Mention) -> bool:
        return bool(self._last and unit in self._last[1].parties and self._last[1].mood == "stated")

    def _speaking(self, at: int) -> list[Mention]:
        latest, hail = self._latest[at], self._hail
        if self._last and self._last[1].mood == "stated" and latest and latest in self._last[1].parties:
            return self._last[1].parties if latest.is_unit else self._caller(at)
        if not latest or not latest.is_unit:
            return self._caller(at)
        if hail.caller and hail.called and latest.party.name == hail.called.party.name and hail.caller.is_unit:
            return [hail.caller]
        if hail.calls_centre and self._said.mark_from("stays", latest.end) and self._said.mark_from("speaker", at):
            return self._caller(at) or [latest]  # "Medic 2 will handle, we're returning"
        if self._said.word(latest.start - 1) == "and":
            return self._list_ending(latest)
        return [latest]

    def _caller(self, at: int) -> list[Mention]:
        caller = self._hail.caller
        return [caller] if caller and caller.is_unit and caller.end <= at else []

    def _spoken_to(self, at: int) -> list[Mention]:
        latest = self._latest[at]
        if not latest:
            return []
        if (
            self._last
            and self._last[1].parties
            and latest.end <= self._last[0].start
            and self._last[1].mood == "stated"
        ):
            return self._last[1].parties  # the answer is for whoever has just spoken
        called = self._hail.called
        if called and called.is_unit and latest is self._hail.caller and at == latest.end and self._hail.worded:
            return [called]
        return self._list_ending(latest) if latest.is_unit else [latest]

    def _named_after(self, phrase: Match) -> list[Mention]:
        """ "On scene, Engine 4", unless that unit has a status of its own to come."""
        said = self._said
        units: list[Mention] = []
        verb = said.mark_from("link", phrase.end) if said.runs_on(phrase.end) else None
        at = verb.end if verb and said.mark_from("verb", verb.start) else phrase.end
        while (unit := said.mention_from.get(at)) and unit.is_unit and len(units) < LONGEST_LIST:
            units.append(unit)
            at = unit.end + (said.word(unit.end) == "and")
        if not units:
            return []
        end = units[-1].end
        goes_on = any(said.mark_from(name, end) for name in ("status", "link", "listener", "speaker", "sends"))
        if goes_on and said.gap(end) < Gap.STOP:
            return []
        # "Medic 2, no patient, available. Engine 4, ..." has gone on to another unit.
        earlier = self._latest[phrase.start]
        is_waiting = earlier is not None and earlier.is_unit and not self._has_status(earlier)
        if said.gap(units[0].start) == Gap.STOP and (is_waiting or said.gap(end) < Gap.STOP) and earlier:
            return []
        self._lists.used.update(unit.start for unit in units)
        return units

    def _list_ending(self, last: Mention) -> list[Mention]:
        return self._lists.ending(last, (self._last[0].end, self._last[1].parties) if self._last else None)

    def _perhaps_called(self, last: Mention) -> Mention | None:
        called = self._hail.called
        side_by_side = called and called.is_unit and last is self._hail.caller and called.end == last.start
        return called if side_by_side and self._said.mark_from("status", last.end) else None

    def _list_before(self, last: Mention, phrase: Match) -> list[Mention]:
        said, hail = self._said, self._hail
        if hail.worded and last is hail.called and hail.caller and hail.caller.is_unit:
            return [hail.caller]  # "Engine 4 to Battalion 1, on scene"
        if not last.is_unit:
            return [last]
        units = self._list_ending(last)
        exception = said.mark_to("excepts", units[0].start)
        if exception and (group := said.mention_to.get(exception.start)) and group.party.kind == "all":
            return [group]
        if len(units) == 1 or said.mark_to("joins", last.start) or said.word(last.end) in ("are", "both", "all"):
            return units
        if said.word(last.end) in ("is", "has") or said.mark_from("show", last.end):
            return [last]
        if len(units) == 2 and units[0].is_chief and units[0] is hail.called:
            return [last]
        return units
