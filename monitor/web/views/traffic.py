"""The main screen's traffic: a lane for each channel, or one feed."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from heapq import merge
from itertools import islice

from models.health import ChannelHealth
from models.records import TransmissionRecord
from monitor.store import queries
from monitor.store.queries import Filter
from monitor.web.views.alarms import AlarmView
from monitor.web.views.frame import PageHeader
from monitor.web.views.lines import TrafficLine, lines_of, waiting_lines
from monitor.web.views.moment import Moment

TOGETHER = "*"  # in place of a channel's name: all of them in one feed
_FEED_LINES = 60
_LANE_LINES = 30
_MOST_LANES = 4
_IN_USE = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class ChannelView:
    name: str
    health: ChannelHealth | None  # None: it is in the log, and is not being listened to
    held_for: AlarmView | None


@dataclass(frozen=True, slots=True)
class Lane:
    channels: list[ChannelView]  # one, or all that have no lane of their own
    lines: list[TrafficLine]


def traffic(moment: Moment, frame: PageHeader, chosen: str) -> dict[str, object]:
    """`chosen` is a channel, `TOGETHER`, or empty for lanes."""
    channels = _channels(moment, frame)
    shown: dict[str, object] = {"channels": channels, "channel": chosen, "together": chosen == TOGETHER}
    if chosen or len(channels) < 2:
        return shown | {"lanes": [], "lines": _lines(moment, ["" if chosen == TOGETHER else chosen], _FEED_LINES)}
    groups = _shared_out(moment, channels)
    lanes = [Lane(group, _lines(moment, [each.name for each in group], _LANE_LINES)) for group in groups]
    return shown | {"lanes": lanes, "lines": []}


def _shared_out(moment: Moment, channels: list[ChannelView]) -> list[list[ChannelView]]:
    """With too many channels, the last lane takes all but those that most need one of their own."""
    if len(channels) <= _MOST_LANES:
        return [[channel] for channel in channels]

    def need(channel: ChannelView) -> tuple[bool, ...]:
        in_use = _heard_since(moment, channel.name, moment.now - _IN_USE)
        return channel.held_for is not None, channel is channels[0], in_use

    own = sorted(channels, key=need, reverse=True)[: _MOST_LANES - 1]
    return [*([each] for each in channels if each in own), [each for each in channels if each not in own]]


def _lines(moment: Moment, channels: list[str], most: int) -> list[TrafficLine]:
    log = moment.log
    # In this order, so that one which is transcribed between the two looks is not missed by both.
    lines = [line for name in channels for line in waiting_lines(log, name, most)]
    heard = [
        queries.find(log, TransmissionRecord, Filter(channel=name, patches=False), newest_first=True, limit=most)
        for name in channels
    ]
    lines += lines_of(log, islice(merge(*heard, key=lambda each: each.time, reverse=True), most))
    once = {line.heard.id: line for line in lines}
    return sorted(once.values(), key=lambda line: (line.heard.time, line.heard.id), reverse=True)[:most]


def _channels(moment: Moment, frame: PageHeader) -> list[ChannelView]:
    """Dispatch first, and otherwise in an order that traffic does not change."""
    held = {alarm.emergency.channel.casefold(): alarm for alarm in reversed(frame.alarms) if alarm.holds_the_air}
    healths = {health.channel.casefold(): health for health in moment.health.channels}
    names = {key: health.channel for key, health in healths.items()}
    for name in queries.channels(moment.log):
        if name.casefold() not in names and _heard_since(moment, name, moment.horizon):
            names[name.casefold()] = name
    found = [ChannelView(name, healths.get(key), held.get(key)) for key, name in names.items()]
    return sorted(found, key=lambda each: moment.station.profile.role_of(each.name) != "dispatch")


def _heard_since(moment: Moment, channel: str, since: datetime) -> bool:
    return bool(
        list(queries.find(moment.log, TransmissionRecord, Filter(channel=channel, patches=False, since=since), limit=1))
    )
