"""From a complaint's rough time to the traffic, what surrounded it, and what the search could not see."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, timezone, tzinfo

from models.errors import WatchdeskError
from models.records import TransmissionRecord
from models.times import local
from monitor.desk.labels import counted
from monitor.review.periods import Period, rough_periods
from monitor.review.reports import names
from monitor.review.reports.coverage import is_unreadable, not_transcribed, outages
from monitor.review.reports.scope import Scope, findings
from monitor.review.reports.speakers import CENTRE, UNIDENTIFIED, speaker_name
from monitor.review.reports.typed_text import checked_name
from monitor.review.reports.wording import TIME_CAVEATS, moment, offset
from monitor.store import evidence, queries
from monitor.store.cases import MOST_EVIDENCE
from monitor.store.log import Log
from monitor.store.queries import Filter

MARGIN_MINUTES = 30
_AROUND = timedelta(minutes=2)
_MOST_AROUND = 5  # on each side


@dataclass(frozen=True, slots=True, kw_only=True)
class Question:
    when: str  # may name a channel too: "about 9 last Tuesday, on dispatch"
    unit: str | None = None
    channel: str | None = None
    words: str | None = None
    margin_minutes: int = MARGIN_MINUTES


@dataclass(slots=True)
class Answer:
    unit: str | None = None  # as the log spells it
    found: set[int] = field(default_factory=set)
    around: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def search(log: Log, question: Question, zone: tzinfo | None, *, today: datetime | None = None) -> Answer:
    if not 0 <= question.margin_minutes <= 24 * 60:
        raise WatchdeskError("The search reaches at most 1440 minutes either side. Give fewer.")
    when, channel = _without_channel(log, question.when)
    channel = names.channel_named(log, question.channel) if question.channel else channel
    unit = _complained_of(log, question.unit) if question.unit else None
    words, margin = checked_name(question.words), timedelta(minutes=question.margin_minutes)
    answer = Answer(unit)
    with log.reading():
        periods = rough_periods(when, zone, margin, today=today)
        if zone is None and (clock := _other_clock(log, periods[0].since)):
            periods += rough_periods(when, clock, margin, today=today)
            answer.notes.append(
                f"The log keeps {offset(periods[-1].since)} and this computer {offset(periods[0].since)},"
                " so both were searched. Set `zone` in the config, or give --zone, to choose."
            )
        asked = [f"on {channel}" if channel else "on every channel", unit and f"for {unit}", words and f'for "{words}"']
        spans = " and ".join(_span(period, zone) for period in periods)
        answer.notes.insert(0, f"Searched {spans}, {', '.join(filter(None, asked))}.")
        windows = [Filter(since=period.since, until=period.until, channel=channel) for period in periods]
        _gather(log, windows, unit, words, answer)
        answer.notes += _blind_spots(log, windows, answer, zone)
    if len(answer.found | answer.around) > MOST_EVIDENCE:
        raise _too_many()
    return answer


def surrounding(log: Log, heard: TransmissionRecord) -> set[int]:
    """What was said on its channel just before and after."""
    end = heard.time + timedelta(seconds=heard.duration_s)
    before = Filter(since=heard.time - _AROUND, until=heard.time, channel=heard.channel)
    after = Filter(since=heard.time, until=end + _AROUND, channel=heard.channel)
    near = [*queries.find(log, TransmissionRecord, before, newest_first=True, limit=_MOST_AROUND)]
    near += queries.find(log, TransmissionRecord, after, limit=_MOST_AROUND + 1)
    return {other.id for other in near} - {heard.id}


def _complained_of(log: Log, typed: str) -> str:
    """A unit, or the centre: a complaint may be about a dispatcher."""
    centre = ["dispatch", "dispatcher", CENTRE]
    if rules := evidence.profile_in_force(log):
        centre += [rules.profile.centre, *rules.profile.centre_names]
    if names.squeezed(typed) in map(names.squeezed, centre):
        return CENTRE
    return names.unit_named(log, typed, must_be_heard=False)


def _gather(log: Log, windows: list[Filter], unit: str | None, words: str | None, answer: Answer) -> None:
    for window in windows:
        matching = replace(window, unit=None if unit == CENTRE else unit, words=words)
        if queries.count(log, TransmissionRecord, matching) > MOST_EVIDENCE:
            raise _too_many()
        for heard in list(queries.find(log, TransmissionRecord, matching)):
            if unit != CENTRE or heard.from_centre:
                answer.found.add(heard.id)
                answer.around |= surrounding(log, heard)
        answer.around.update(not_transcribed(log, window))
    if unit or words:
        answer.around |= _might_match(log, windows, unit, words, answer)
    answer.around -= answer.found


def _might_match(log: Log, windows: list[Filter], unit: str | None, words: str | None, answer: Answer) -> set[int]:
    """Whoever misuses a radio seldom gives a name, and the words complained of may have been misheard."""
    maybe: set[int] = set()
    everything = [heard for window in windows for heard in queries.find(log, TransmissionRecord, window, limit=5000)]
    if not answer.found:
        if everything:
            answer.notes.append("Nothing matched the unit or the words, so all the traffic of that time is given.")
        return {heard.id for heard in everything}
    nameless = {heard.id for heard in everything if speaker_name(heard) == UNIDENTIFIED}
    for window in windows:
        for judged in findings(log, Scope(since=window.since, until=window.until, channel=window.channel)):
            serious = judged.finding.severity != "coaching" and judged.standing != "dismissed"
            if serious and (not unit or judged.finding.transmission in nameless):
                maybe.add(judged.finding.transmission)
        if unit and words:
            said = queries.find(log, TransmissionRecord, replace(window, words=words), limit=MOST_EVIDENCE)
            maybe.update(heard.id for heard in said if heard.id in nameless)
    maybe.update(heard.id for heard in everything if is_unreadable(heard))
    if extra := len(maybe - answer.found - answer.around):
        answer.notes.append(
            f"Also given as context: {counted(extra, 'transmission')} of that time that did not match and may still"
            " be the one meant (unreadable, or flagged as serious, or the same words from an unidentified speaker)."
        )
    return maybe


def _blind_spots(log: Log, windows: list[Filter], answer: Answer, zone: tzinfo | None) -> list[str]:
    traffic = {
        heard.id: heard for window in windows for heard in queries.find(log, TransmissionRecord, window)
    }.values()
    counts = {
        "Unreadable in that time, so listen to them": sum(map(is_unreadable, traffic)),
        "Not transcribed yet": len({number for window in windows for number in not_transcribed(log, window)}),
        "With no speaker identified": sum(bool(each.text) and speaker_name(each) == UNIDENTIFIED for each in traffic),
        "With a time that is only a guess": sum(heard.time_basis != "air" for heard in traffic),
    }
    notes = [f"{what}: {counted(count, 'transmission')}." for what, count in counts.items() if count]
    lost = {outage: None for each in windows for outage in outages(log, each.since, each.until, each.channel)}
    for outage in list(lost)[:5]:
        until = f" to {moment(outage.until, zone)}" if outage.until else ""
        notes.append(f"The input of {outage.channel} was lost from {moment(outage.since, zone)}{until}.")
    if not answer.found and not answer.around:
        nearest = _nearest(log, windows[0].since, windows[0].channel)
        hint = f" The nearest is at {moment(nearest.time, zone)}. {TIME_CAVEATS[nearest.time_basis]}" if nearest else ""
        notes.append(f"The log holds no traffic then, which does not show that there was none.{hint}".strip())
    return notes


def _without_channel(log: Log, when: str) -> tuple[str, str | None]:
    """Takes "on dispatch", "on the Tac 2 channel" and the like out of the words."""
    for channel in sorted(queries.channels(log), key=len, reverse=True):
        spelt = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W\d_]+|\d+", channel)))
        pattern = rf"\b(?:on|over) (?:the )?(?:channel )?{spelt}(?: channel)?\b"
        if spelt and (match := re.search(pattern, when[:1000], re.IGNORECASE)):
            return f"{when[: match.start()]} {when[match.end() :]}".strip(" ,"), channel
    if match := re.search(r",\s*on (?:the )?(?:channel )?(\w[^,]*)$", when[:1000], re.IGNORECASE):
        try:
            rough_periods(when, None, timedelta())
        except WatchdeskError:
            rough_periods(when[: match.start()], None, timedelta())
            names.channel_named(log, match[1])  # the rest reads as a time, so this is what was not understood
    return when, None


def _other_clock(log: Log, time: datetime) -> tzinfo | None:
    """The offset that the log kept at about that time, if it is not this computer's."""
    nearest = _nearest(log, time, None)
    kept = nearest.time.utcoffset() if nearest else None
    return timezone(kept) if nearest and kept is not None and kept != nearest.time.astimezone().utcoffset() else None


def _nearest(log: Log, time: datetime | None, channel: str | None) -> TransmissionRecord | None:
    assert time is not None
    near = [*queries.find(log, TransmissionRecord, Filter(since=time, channel=channel), limit=1)]
    near += queries.find(log, TransmissionRecord, Filter(until=time, channel=channel), newest_first=True, limit=1)
    return min(near, key=lambda heard: abs(heard.time - time), default=None)


def _span(period: Period, zone: tzinfo | None) -> str:
    since, until = local(period.since, zone), local(period.until, zone)
    end = f"{until:%H:%M}" if until.date() == since.date() else f"{until:%a %Y-%m-%d %H:%M}"
    return f"{since:%a %Y-%m-%d %H:%M} to {end} {offset(since)}"


def _too_many() -> WatchdeskError:
    return WatchdeskError(f"That is more than {MOST_EVIDENCE} transmissions. Give a closer time, a channel or a unit.")
