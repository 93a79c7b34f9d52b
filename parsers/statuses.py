"""Status reports: which words give one, whether it has happened, and which stands when there are several."""

from dataclasses import dataclass, replace

from models.names import Status
from models.reading import Cue, Group, Mood, StatusReport
from parsers.bare_phrases import BarePhrases
from parsers.destinations import settle
from parsers.hails import Hail
from parsers.moods import Moods
from parsers.patterns import Match, longest
from parsers.status_phrases import Phrase, is_in_a_name
from parsers.subjects import Subject, Subjects
from parsers.utterance import Mention, Utterance
from parsers.words import Gap

_TO_AN_ANSWER = 8
_AT_WORK: tuple[Status, ...] = ("staged", "on_scene", "transporting")
_STILL_AT_WORK = tuple((status, status) for status in _AT_WORK)
_FREE = ("available", "returning", "in_quarters")
# A status, and the later ones that only add to it: "returning, available" is still `returning`.
_OUTRANKS: dict[Status, tuple[Status, ...]] = {
    "returning": ("available",),
    "in_quarters": ("available", "returning"),
    "en_route": ("available",),
    "out_of_service": ("returning", "in_quarters", "en_route", "at_hospital", "on_scene"),
    "responding": ("acknowledged", "dispatched"),
    "on_scene": ("acknowledged", "dispatched"),
    "acknowledged": ("returning",),  # a volunteer on the way to the station
}

_NEXT_STEPS: dict[Status, tuple[Status, ...]] = {
    "responding": ("staged", "on_scene"),
    "staged": ("on_scene",),
    "on_scene": ("transporting", "available", "returning"),
    "transporting": ("at_hospital",),
    "at_hospital": ("available", "returning"),
}


@dataclass(slots=True)
class SaidStatus:
    """A status report, and the words from its subject to its destination."""

    report: StatusReport
    start: int
    end: int
    who: Mention | None
    bare: bool = False
    let_go: bool = False  # by another's word, which the unit's own replaces


class StatusReader:
    def __init__(self, said: Utterance, hail: Hail, moods: Moods) -> None:
        self._said = said
        self._hail = hail
        self._moods = moods
        self._subjects = Subjects(said, hail)
        self._standing: dict[object, SaidStatus] = {}
        self._latest: list[SaidStatus] = []  # the reports of the last phrase, which a correction may take back
        self._corrections = longest(said.marks.get("correction", ()))[::-1]
        self._bare = BarePhrases(said, hail)
        self._left_out = self._subjects.left_out() if "group" in said.marks else ()
        self.passed_over: list[Cue] = []

    def read(self, phrases: list[Phrase]) -> list[SaidStatus]:
        for phrase in phrases:
            in_destination = any(
                phrase.match.end <= found.end and not found.report.only_after for found in self._latest[:1]
            )
            if not is_in_a_name(self._said, phrase.match) and not in_destination:
                self._read_phrase(phrase)
        self._correct(len(self._said.words), None)
        self._read_groups_sent_back()
        reports = sorted(self._standing.values(), key=lambda found: found.start)
        named = {found.report.status for found in reports if found.who}
        return [found for found in reports if found.who or found.report.status not in named]

    def _read_phrase(self, phrase: Phrase) -> None:
        said, match = self._said, phrase.match
        subject = self._subjects.of(match)
        if phrase.strength in ("bare", "expected") and not self._bare.stands(phrase, subject):
            return
        if said.mark_from("lets_go", match.start) and not self._is_let_go(match, subject):
            return
        self._subjects.remember(match, subject)
        movement = settle(said, match, phrase.status, carries_patients=True)
        subject.mood = self._mood(match, subject, phrase.status, movement.end)
        if subject.mood == "question" and self._is_affirmed(movement.end):
            subject.mood = "stated"
        if subject.mood != "stated":
            span = said.span(match.start, match.end)
            self.passed_over.append(Cue(name=phrase.status, span=span, mood=subject.mood, pattern=match.pattern))
            return
        units: list[Mention | None] = [*subject.parties] or [None]
        news = movement.status == "transporting" or (subject.perhaps and said.word(movement.end) == "is")
        if len(units) == 2 and units[0] is self._hail.called and news:
            units = units[1:]  # the first is being told
        found = [self._report(phrase, subject, who) for who in units]
        if subject.perhaps and movement.status == "responding":
            found = [self._if_it_fits(phrase, subject, subject.perhaps), found[-1]]
        found += [self._report(phrase, subject, who) for who in self._subjects.same_status(movement.end)]
        self._correct(match.start, found[0])
        self._latest = found
        for report in found:
            self._keep(report, phrase)

    def _is_let_go(self, phrase: Match, subject: Subject) -> bool:
        """Whether "can return" is said of a named unit, and of nothing else: not "you can cancel the engine"."""
        said, end = self._said, phrase.end
        ends = not said.runs_on(end) or said.any_mark_from(("after_release", "acknowledges", "time_stamp"), end)
        if not ends and not said.is_punctuated and (unit := said.mention_from.get(end)):
            ends = unit.party in [one.party for one in subject.parties] or said.mark_from("acknowledges", unit.end)
        to_the_centre = subject.listener and self._hail.called is not None and subject.parties == [self._hail.caller]
        return bool(ends) and subject.named and bool(subject.parties) and not to_the_centre

    def _read_groups_sent_back(self) -> None:
        said = self._said
        for verb in said.marks.get("sends_back", ()):
            group = said.mention_from.get(verb.end) if said.runs_on(verb.end) else None
            is_whole = group and group.party.kind == "all" and not said.mark_from("some_of_them", group.start)
            if is_whole and group and self._moods.of(verb.start, group.end) in ("stated", "order"):
                status: Status = "returning" if said.word(verb.start) in ("return", "send", "turn") else "available"
                found = self._report(Phrase(verb, status, "sure", ()), Subject(verb.start), group)
                self._standing.setdefault(_key(found), found)

    def _report(self, phrase: Phrase, subject: Subject, who: Mention | None) -> SaidStatus:
        said = self._said
        carries_patients = not who or who.carries_patients
        movement = settle(said, phrase.match, phrase.status, carries_patients)
        only_after = phrase.strength == "expected"
        after = phrase.after if only_after or movement.status == phrase.status else ()
        if said.mark_to("follows_suit", phrase.match.end):
            after = _STILL_AT_WORK
        group = None
        if who and not who.is_unit:
            others = any(said.mark_from("others", at) for at in range(who.start, who.end))
            group = Group(department=who.party.department, others=others, leaving_out=self._left_out)
        report = StatusReport(
            status=movement.status,
            span=said.span(phrase.match.start, movement.end),
            unit=who.party if who and who.is_unit else None,
            group=group,
            by_last_status=movement.by_last_status and not only_after,
            destination=movement.destination,
            read_back=self._is_read_back(subject, movement.end),
            pattern=phrase.match.pattern,
            after=tuple(pair for pair in after + movement.after if carries_patients or pair[1] != "transporting"),
            only_after=only_after,
        )
        let_go = said.mark_from("lets_go", phrase.match.start) is not None
        return SaidStatus(report, subject.start, movement.end, who, phrase.strength == "bare", let_go)

    def _if_it_fits(self, phrase: Phrase, subject: Subject, who: Mention) -> SaidStatus:
        """A unit that may only be listening responds too, unless it is at work. An officer must have been sent."""
        found = self._report(phrase, subject, who)
        if who.is_chief:
            found.report = replace(found.report, after=(("dispatched", "responding"),), only_after=True)
        else:
            found.report = replace(found.report, after=_STILL_AT_WORK)
        return found

    def _is_affirmed(self, end: int) -> bool:
        """Whether the clip holds the answer too: "are you available? Affirmative"."""
        said = self._said
        for at in range(end, end + _TO_AN_ANSWER):
            if said.mark_from("affirms", at) and (said.gap(at) > Gap.SPACE or not said.is_punctuated):
                return True
            if at > end and said.question_mark_before(min(at, len(said.words))) and said.gap(end) == Gap.STOP:
                break
            if said.any_mark_from(("negation", "turn", "status"), at):
                break
        return False

    def _mood(self, phrase: Match, subject: Subject, status: Status, end: int) -> Mood:
        said, moods = self._said, self._moods
        mood = moods.of(phrase.start, end)
        if mood == "question" and (said.mark_from("no_mood", subject.start) or self._is_shown(subject)):
            mood = "stated"  # "can you show us clear?"
        if mood == "stated" and subject.named and subject.start < phrase.start:
            mood = moods.before(subject.start)
        if mood != "stated":
            return mood
        if subject.mood != "stated":
            return subject.mood
        if moods.is_for_later(end) or moods.is_for_later(phrase.end):
            return "plan"
        if subject.future and status in ("on_scene", "at_hospital") and said.mark_from("duration", end):
            return "plan"
        first = subject.parties[0] if subject.parties else None
        if first and subject.named and said.runs_on(first.start) and said.mark_to("orders_unit", first.start):
            return "order"
        if said.word(subject.start) in ("us", "me") and said.mark_to("orders_unit", subject.start):
            return "order"  # "meet us at the scene"
        if first and first.party.kind == "department" and first.start and status == "on_scene":
            return "hearsay"
        if (
            status == "staged"
            and not subject.named
            and said.word(phrase.end) in ("at", "on")
            and (self._latest or (phrase.start and not first))
        ):
            return "order"  # a size-up says where others are to stage
        # "All units responding, use caution" only says who is meant.
        if first and first.party.kind == "all" and status not in _FREE and not subject.verb:
            shown = said.mark_to("show", first.start) is not None
            return "stated" if shown or end == len(said.words) else "order"
        return "stated"

    def _is_shown(self, subject: Subject) -> bool:
        request = self._said.mark_to("show", subject.start)
        return request is not None and self._said.mark_from("no_mood", request.start) is not None

    def _is_read_back(self, subject: Subject, end: int) -> bool:
        said = self._said
        if subject.listener or (self._hail.centre_calls and all(found.report.read_back for found in self._latest)):
            return True
        acknowledgement = said.mark_to("acknowledges", subject.start)
        if (
            acknowledgement
            and acknowledgement.start not in said.mention_to
            and subject.parties
            and subject.parties[0].start == subject.start
        ):
            return True
        stamp = said.mark_to("time_stamp", len(said.words))
        return bool(
            stamp and stamp.start >= end and not self._hail.calls_centre and said.is_free(stamp.end - 1, stamp.end)
        )

    def _keep(self, found: SaidStatus, phrase: Phrase) -> None:
        key = _key(found)
        earlier = self._standing.get(key)
        if earlier and (not earlier.let_go or found.report.only_after):
            old, new = earlier.report, found.report
            if new.only_after and not old.only_after:
                return
            if old.only_after and not new.only_after:
                self._standing[key] = found
                return
            if new.status == old.status and not (old.by_last_status and not new.by_last_status):
                if new.destination and not old.destination:
                    earlier.report = replace(old, destination=new.destination)
                if old.after and not new.after:
                    earlier.report = replace(earlier.report, after=())  # "leaving the scene, back in service"
                return
            # "Out on inspections, available by radio" is first of all available.
            errand = earlier.bare and old.status == "en_route"
            signs_off = self._bare.is_sign_off(phrase.match) and self._said.word(phrase.match.start - 1) != "and"
            if signs_off or (new.status in _OUTRANKS.get(old.status, ()) and not errand):
                return
            if phrase.strength == "bare" and old.status == "on_scene" and new.status in ("responding", "in_quarters"):
                return  # a size-up's "mobile home"
            if new.by_last_status and old.status in ("transporting", "en_route", "returning", "responding"):
                return
            if _is_next_step(earlier, found):
                self._standing[key, old.status] = earlier
                self._standing[key] = found
                return
            found.start = min(found.start, earlier.start)
            found.report = replace(new, read_back=new.read_back and old.read_back)
        self._standing[key] = found

    def _correct(self, at: int, replacement: SaidStatus | None) -> None:
        """Take back the last phrase if a correction lies between it and word `at`."""
        said = self._said
        while self._corrections and self._corrections[-1].end <= at:
            correction = self._corrections.pop()
            wrong = [found for found in self._latest if 0 <= correction.start - found.end <= 4]
            right = self._said.mention_from.get(correction.end)
            restated = replacement is not None and replacement.start <= correction.end + 1
            # "..., sorry. Engine 5 is clear" is an apology, and then other news.
            if (
                wrong
                and replacement
                and said.gap(correction.end) == Gap.STOP
                and _is_other_news(wrong[-1], replacement)
            ):
                continue
            if not wrong or not (
                restated or (right and right.is_unit) or self._said.mark_from("withdraws", correction.start)
            ):
                continue
            for found in wrong:
                self._standing.pop(_key(found), None)
            if right and right.is_unit and not restated and not self._said.mark_from("link", right.end):
                moved = replace(wrong[-1], report=replace(wrong[-1].report, unit=right.party, group=None), who=right)
                self._standing[_key(moved)] = moved


def _is_other_news(one: SaidStatus, other: SaidStatus) -> bool:
    return _key(one) != _key(other) and one.report.status != other.report.status


def _is_next_step(earlier: SaidStatus, found: SaidStatus) -> bool:
    """Whether a unit is named again with the status that comes next, as when a clip holds two of its messages."""
    old, new = earlier.report, found.report
    named_again = found.who is not None and found.who.start >= earlier.end
    return named_again and not found.bare and not new.by_last_status and new.status in _NEXT_STEPS.get(old.status, ())


def _key(found: SaidStatus) -> object:
    return found.report.unit.name if found.report.unit else found.report.group
