"""Times as people type them into a command or a form: exact ones for a period, rough ones for a complaint."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo

from models.errors import WatchdeskError
from models.times import MONTHS, YEARS, fixed, now
from monitor.review.spoken_times import plain_spelling

_LONGEST = 200
_DAY = timedelta(days=1)
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
# Hours after the day's midnight, so that 1 on Tuesday night is early on Wednesday.
_PARTS = {"morning": (0, 12), "afternoon": (12, 18), "evening": (17, 24), "night": (18, 30)}

_MONTH = (
    r"(?P<month>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\b\.?"
)
_WEEKDAY = r"\b(?:(last|past) )?(mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b\.?"
_NO_CLOCK = r"(?![\d:]|\.\d| ?[ap]m\b| ?hrs\b)"
_YEAR = rf"(?:[ -](?P<year>(?:19[7-9]|20\d)\d|(?<=-)\d\d){_NO_CLOCK})?"
_DATES = (
    r"\b(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)(?:t(?=\d)|\b)",
    r"\b(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)\b",
    r"\b(?P<first>\d\d?)([-/.])(?P<second>\d\d?)\2(?P<year>\d{4}|\d\d)\b",
    r"\b(?P<first>\d\d?)/(?P<second>\d\d?)\b",
    rf"(?<![:.])\b(?P<day>\d\d?)-{_MONTH}-(?P<year>\d{{4}}|\d\d)\b",
    rf"\b(?P<day>\d\d?)th (?:of )?{_MONTH}{_YEAR}",
    rf"\b{_MONTH}[ -]?(?:the )?(?P<day>\d\d?)(?:th\b|{_NO_CLOCK}){_YEAR}",
    rf"(?<![:.])\b(?P<day>\d\d?)[ -]?(?:of )?{_MONTH}{_YEAR}",
    rf"\b{_MONTH}{_YEAR}",
    r"^(?P<year>\d{4})-(?P<month>\d\d)$",
)
_CLOCK = r"\b(\d\d?)(?:[:.h]?(\d\d)(?::(\d\d))?)? ?(am|pm|hrs)?\b"
_FILLER = r"\b(?:at|on|in|the|of|about|around|approx|approximately|roughly|near|or|so|sometime|between|from|this)\b"
_EXAMPLES = 'Write it like 2026-03-14, "March 14 21:00", yesterday or "last Tuesday 9 pm".'


@dataclass(frozen=True, slots=True)
class Period:
    since: datetime
    until: datetime  # not included


@dataclass(frozen=True, slots=True)
class _Clock:
    readings: tuple[timedelta, ...]  # after midnight; two when it could be morning or evening
    has_minutes: bool


def parse_time(text: str, zone: tzinfo | None, *, end: bool = False, today: datetime | None = None) -> datetime:
    """One moment. A day or a month alone is its start, or with `end` its end. `zone` None is the computer's."""
    return _Typed(text, zone, today).exactly(end=end)


def parse_period(
    since: str | None, until: str | None, zone: tzinfo | None, *, today: datetime | None = None
) -> tuple[datetime | None, datetime | None]:
    """The two ends of a period, either of which may be left open. What one leaves unsaid is taken from the other."""
    ending = _Typed(until, zone, today) if until else None
    opening = _Typed(since, zone, today) if since else None
    if since and opening and ending and not opening.is_dated and ending.is_dated:
        opening = _Typed(since, zone, today, beginning=ending.day)
        opening.day -= _DAY * (opening.exactly() >= ending.exactly(end=True))
    first = opening.exactly() if opening else None
    if until and first:
        ending = _Typed(until, zone, today, beginning=first.astimezone(zone).date())
    last = ending.exactly(end=True, after=first) if ending else None
    if first and last and last <= first:
        raise WatchdeskError(f"The period ends ({until!r}) before it begins ({since!r}). Swap or mend the two.")
    return first, last


def rough_periods(
    text: str, zone: tzinfo | None, margin: timedelta, *, today: datetime | None = None
) -> tuple[Period, ...]:
    """Every stretch of time that `text` may mean: two, for a "9" that could be morning or evening."""
    typed = _Typed(text, zone, today)
    if typed.moment:
        return (Period(typed.moment - margin, typed.moment + margin),)
    periods = typed.roughly(margin)
    if typed.may_be_a_week_later:
        typed.day += 7 * _DAY
        periods += typed.roughly(margin)
    return periods


class _Typed:
    """Takes the date and the time out of the words piece by piece. Words left over are refused, never ignored."""

    def __init__(self, text: str, zone: tzinfo | None, today: datetime | None, beginning: date | None = None) -> None:
        """A time, a weekday or a day of the month that stands alone is the first such from `beginning`."""
        if len(text) > _LONGEST:
            raise WatchdeskError(f"A time may be at most {_LONGEST} characters long. {_EXAMPLES}")
        self._text, self._zone = text, zone
        self._now = (today or now()).astimezone(zone)
        self._rest = plain_spelling(text)
        self._part: tuple[int, int] | None = None
        self._beginning = beginning
        self.is_dated, self.may_be_a_week_later = True, False
        self.clocks: list[_Clock] = []
        try:
            self.moment = self._moment()
            if self.moment is None:
                self._read()
            else:
                self.day = self.moment.astimezone(zone).date()
            if self.day.year not in YEARS:
                raise ValueError(text)
        except (ValueError, OverflowError) as error:
            raise WatchdeskError(f"{text!r} is not a date or time that Watchdesk can read. {_EXAMPLES}") from error

    def exactly(self, *, end: bool = False, after: datetime | None = None) -> datetime:
        if self.moment:
            return self.moment
        if not self.clocks:
            return self.whole().until if end else self.whole().since
        clock, *others = self.clocks
        if others:
            raise WatchdeskError(f"{self._text!r} holds more than one time of day. Give one.")
        if after and not self.is_dated:
            moments = (self.at(reading + days * _DAY) for reading in clock.readings for days in (0, 1))
            return min((moment for moment in moments if moment > after), default=after)
        if len(clock.readings) > 1 and not clock.has_minutes:
            raise WatchdeskError(f"{self._text!r} could be morning or evening. Add am or pm, or use the 24-hour clock.")
        return self.at(clock.readings[0])

    def roughly(self, margin: timedelta) -> tuple[Period, ...]:
        if not self.clocks:
            return (self.whole(),)
        first, last = self.clocks[0].readings, self.clocks[-1].readings
        spans = [(start, min((stop - start) % _DAY for stop in last)) for start in first]
        shortest = min(length for _, length in spans)  # "9 to 10 pm" is one hour, not thirteen
        return tuple(
            Period(self.at(start) - margin, self.at(start + length, fold=1) + margin)
            for start, length in spans
            if length == shortest
        )

    def at(self, after_midnight: timedelta, fold: int = 0) -> datetime:
        return fixed((datetime.combine(self.day, time()) + after_midnight).replace(fold=fold), self._zone)

    def whole(self) -> Period:
        if self._part:
            return Period(self.at(timedelta(hours=self._part[0])), self.at(timedelta(hours=self._part[1])))
        return Period(self.at(timedelta()), self.at(self._days * _DAY))

    def _take(self, pattern: str) -> re.Match[str] | None:
        if match := re.search(pattern, self._rest):
            self._rest = f"{self._rest[: match.start()]} ; {self._rest[match.end() :]}"
        return match

    def _moment(self) -> datetime | None:
        if self._rest == "now":
            return fixed(self._now)
        if match := re.fullmatch(r"(?:about |around )?(\d+|an?) ?(h|hours?|hrs|min|mins|minutes?) ago", self._rest):
            count = int(match[1]) if match[1].isdecimal() else 1
            return fixed(self._now) - count * timedelta(minutes=60 if match[2][0] == "h" else 1)
        if re.fullmatch(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d[\d:.,]*(?:Z| ?[+-]\d\d:?\d\d|[+-]\d\d)?", self._text.strip()):
            return fixed(datetime.fromisoformat(self._text.strip()), self._zone)
        if re.search(r"\b(?:utc|gmt|(?:[aecmph]|ak)[sd]t)\b|\dz$", self._rest):
            from recordings.written_times import TimeReader, TimeSpellingError

            try:
                return TimeReader(zone=self._zone, order=None, start=None).read(self._text.strip())
            except TimeSpellingError:
                self._date()  # names an ambiguous date in this command's terms
                raise
        return None

    def _read(self) -> None:
        weekday = self._take(_WEEKDAY)
        wanted = _WEEKDAYS.index(weekday[2][:3]) if weekday else None
        dated = self._weeks_before(wanted) or self._relative_day() or self._date()
        dated = self._day_of_the_month(dated, wanted) or dated
        if weekday and wanted is not None:
            if dated is None and self._beginning and not weekday[1]:
                dated = self._beginning + (wanted - self._beginning.weekday()) % 7 * _DAY, 1
            elif dated is None:
                back = (self._now.weekday() - wanted) % 7 or (7 if weekday[1] else 0)
                dated = self._now.date() - back * _DAY, 1
            elif dated[1] == 7:
                dated = dated[0] + wanted * _DAY, 1
            elif dated[0].weekday() != wanted:
                raise WatchdeskError(f"{self._text!r} cannot be right: {dated[0]} is a {dated[0]:%A}. Mend the date.")
        self.is_dated = dated is not None
        self.day, self._days = dated or (self._beginning or self._now.date(), 1)
        if part := self._take(rf"\b({'|'.join(_PARTS)})\b"):
            self._part = _PARTS[part[1]]
        while len(self.clocks) < 2 and (match := self._take(_CLOCK)):
            self.clocks.append(self._clock(match))
        if len(self.clocks) == 2:
            self._take(r"\b(?:and|to|till|until)\b")
        timed = bool(self.clocks or self._part)
        if re.search(r"\w", re.sub(_FILLER, "", self._rest)) or not (dated or timed) or (timed and self._days > 1):
            raise ValueError(self._text)

    def _weeks_before(self, weekday: int | None) -> tuple[date, int] | None:
        """Such as "a week ago Tuesday". Before this week's Tuesday, people count from either the last or the next."""
        match = (
            None if weekday is None else self._take(r"\b(?:(\d+|a) weeks? +(?:ago|back|(?=;))|(?<!week )before last\b)")
        )
        if match is None or weekday is None:
            return None
        self.may_be_a_week_later = weekday > self._now.weekday() and match[1] is not None
        back = (self._now.weekday() - weekday) % 7 or (0 if match[1] else 7)
        return self._now.date() - (back + 7 * (int(match[1]) if (match[1] or "").isdecimal() else 1)) * _DAY, 1

    def _day_of_the_month(self, within: tuple[date, int] | None, weekday: int | None) -> tuple[date, int] | None:
        """Such as "the 22nd": in the month or week that was named, or else the latest."""
        if not (match := self._take(r"\b(\d\d?)th\b")):
            return None
        if within:
            days = (within[0] + number * _DAY for number in range(min(within[1], 31)))
        else:
            start, step = (self._beginning, _DAY) if self._beginning else (self._now.date(), -_DAY)
            days = (start + number * step for number in range(62))
        fitting = [day for day in days if day.day == int(match[1])]
        if not fitting or (within and within[1] > 31):
            raise ValueError(match[0])
        return next((day for day in fitting if day.weekday() == weekday), fitting[0]), 1

    def _relative_day(self) -> tuple[date, int] | None:
        """The first day, and how many days."""
        today = self._now.date()
        if self._take(r"\bday before yesterday\b"):
            return today - 2 * _DAY, 1
        if match := self._take(r"\b(?:today|(yesterday))\b"):
            return today - bool(match[1]) * _DAY, 1
        if match := self._take(r"\b(\d+|a) (day|week)s? ago\b"):
            return today - (1 if match[1] == "a" else int(match[1])) * (7 if match[2] == "week" else 1) * _DAY, 1
        if self._take(r"\bweek before last\b"):
            return today - (today.weekday() + 14) * _DAY, 7
        if self._take(r"\b(?:last|past|over the) weekend\b"):
            return today - (today.weekday() + 2) * _DAY, 2
        if match := self._take(r"\b(this|last) (week|month|year)\b"):
            back = match[1] == "last"
            if match[2] == "week":
                return today - (today.weekday() + 7 * back) * _DAY, 7
            if match[2] == "month":
                return _month_of(today.replace(day=1) - back * _DAY)
            first = date(today.year - back, 1, 1)
            return first, (first.replace(year=first.year + 1) - first).days
        return None

    def _date(self) -> tuple[date, int] | None:
        if both := re.search(rf"(?<![:.])\b\d\d? {_MONTH} \d\d?{_NO_CLOCK}", self._rest):
            raise WatchdeskError(f"The date {both[0]} is ambiguous: either number could be the day. {_EXAMPLES}")
        match = next(filter(None, map(self._take, _DATES)), None)
        if match is None:
            return None
        parts = match.groupdict()
        if "first" in parts:
            month, day = sorted((int(parts["first"]), int(parts["second"])))
            if 0 < month < day <= 12:
                raise WatchdeskError(
                    f"The date {match[0]} is ambiguous: the month or the day could come first."
                    " Write the month's name, or the year first as in 2026-03-14."
                )
        else:
            month = int(parts["month"]) if parts["month"].isdecimal() else MONTHS.index(parts["month"][:3]) + 1
            day = int(parts.get("day", 1))
        if written := parts.get("year"):
            year = int(written) + (2000 if len(written) == 2 else 0)
        else:
            year = self._now.year - ((month, day) > (self._now.month, self._now.day))
        found = date(year, month, day)
        return (found, 1) if "day" in parts or "first" in parts else _month_of(found)

    def _clock(self, match: re.Match[str]) -> _Clock:
        hour, minute, second, suffix = int(match[1]), int(match[2] or 0), int(match[3] or 0), match[4]
        if hour > 24 or minute > 59 or second > 59 or (suffix == "am" and hour > 12):
            raise ValueError(match[0])
        if re.fullmatch(r"(?:19|20)\d\d", self._text.strip()):
            raise WatchdeskError(f"{self._text!r} could be a year or a time of day. {_EXAMPLES}")
        military = suffix == "hrs" or match[1].startswith("0") or re.match(r"\d{4}", match[0])
        if suffix in ("am", "pm") and hour <= 12:
            hours = [hour % 12 + (12 if suffix == "pm" else 0)]
        else:
            hours = [hour] if military or hour > 12 else [hour, hour + 12]
        if self._part:
            middle = (sum(self._part) - 1) / 2
            open_to = [h + shift for h in hours for shift in (-24, 0, 24) if h + shift >= 0]
            hours = [min(open_to, key=lambda h: abs(h - middle))]
        return _Clock(tuple(timedelta(hours=h, minutes=minute, seconds=second) for h in hours), bool(match[2]))


def _month_of(day: date) -> tuple[date, int]:
    first = day.replace(day=1)
    return first, ((first + 31 * _DAY).replace(day=1) - first).days
