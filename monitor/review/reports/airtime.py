"""How much of the air was used, when, and how much concise wording would have given back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

from models.records import FindingRecord, TransmissionRecord
from models.times import Time, local
from monitor.review.reports.reviews import Judged, Standing

_HOUR = timedelta(hours=1)
# The better wording of any other rule is a hail or a pattern to fill in, and not the same message made shorter.
_CONCISION_RULES = ("filler", "needless_detail", "pleasantry", "close_call_request")


@dataclass(frozen=True, slots=True, kw_only=True)
class ChannelLoad:
    channel: str
    airtime_s: float
    days: int  # on which it had traffic
    percent_by_hour: tuple[float, ...]  # of each hour of the day, as the mean of those days
    busiest_hour: Time
    busiest_percent: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Airtime:
    total_s: float
    saved_upheld_s: float
    saved_unreviewed_s: float  # on top of the upheld
    channels: tuple[ChannelLoad, ...]


class AirtimeMeter:
    def __init__(self, zone: tzinfo | None) -> None:
        self._zone = zone
        self._total_s = self._upheld_s = self._unreviewed_s = 0.0
        self._busy_s: dict[str, dict[datetime, float]] = defaultdict(lambda: defaultdict(float))

    def add(self, heard: TransmissionRecord, findings: Sequence[Judged]) -> None:
        self._total_s += heard.duration_s
        upheld_s, unreviewed_s = savings_s(heard, findings)
        self._upheld_s += upheld_s
        self._unreviewed_s += unreviewed_s
        for hour, seconds in hours_on_air(heard, self._zone).items():
            self._busy_s[heard.channel][hour] += seconds

    def result(self) -> Airtime:
        loads = (_load(channel, busy_s) for channel, busy_s in self._busy_s.items())
        return Airtime(
            total_s=self._total_s,
            saved_upheld_s=self._upheld_s,
            saved_unreviewed_s=self._unreviewed_s,
            channels=tuple(sorted(loads, key=lambda load: -load.airtime_s)),
        )


def hours_on_air(heard: TransmissionRecord, zone: tzinfo | None) -> dict[datetime, float]:
    """Its seconds in each hour. Nothing if its time is a guess."""
    start = local(heard.time, zone)
    end = start + timedelta(seconds=heard.duration_s)
    hour, hours = start.replace(minute=0, second=0, microsecond=0), {}
    while hour < end and heard.time_basis == "air":
        hours[hour] = (min(end, hour + _HOUR) - max(start, hour)).total_seconds()
        hour = local(hour + _HOUR, zone)
    return hours


def savings_s(heard: TransmissionRecord, findings: Sequence[Judged]) -> tuple[float, float]:
    """What its upheld findings would save, and what its unreviewed ones would add to that."""
    upheld_s = _best_saving(heard, findings, "upheld")
    return upheld_s, max(0.0, _best_saving(heard, findings, "unreviewed") - upheld_s)


def saving_s(heard: TransmissionRecord, finding: FindingRecord) -> float:
    """An estimate: the transmission's length, times the share of its words that the better wording drops."""
    said, better = len(heard.text.split()), finding.better if finding.rule in _CONCISION_RULES else None
    return heard.duration_s * max(0, said - len(better.split())) / said if said and better else 0.0


def _best_saving(heard: TransmissionRecord, findings: Sequence[Judged], standing: Standing) -> float:
    """Two findings reword the same transmission, so only the larger saving counts."""
    return max((saving_s(heard, each.finding) for each in findings if each.standing == standing), default=0.0)


def _load(channel: str, busy_s: dict[datetime, float]) -> ChannelLoad:
    days = len({hour.date() for hour in busy_s})
    by_hour = [0.0] * 24
    for hour, seconds in busy_s.items():
        by_hour[hour.hour] += seconds
    busiest = max(busy_s, key=lambda hour: busy_s[hour])
    return ChannelLoad(
        channel=channel,
        airtime_s=sum(by_hour),
        days=days,
        percent_by_hour=tuple(seconds / days / 36 for seconds in by_hour),
        busiest_hour=busiest,
        busiest_percent=busy_s[busiest] / 36,
    )
