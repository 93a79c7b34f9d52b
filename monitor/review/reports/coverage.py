"""What the log did not catch: words that could not be read, traffic still waiting, and inputs that were down."""

from dataclasses import dataclass
from datetime import datetime

from models.names import SYSTEM
from models.records import SourceRecord, TransmissionRecord
from models.times import Time
from monitor.review.reports.speakers import UNIDENTIFIED, speaker_name
from monitor.store import backlog, evidence, queries
from monitor.store.log import Log
from monitor.store.queries import Filter


@dataclass(slots=True, kw_only=True)
class Coverage:
    transmissions: int = 0
    readable: int = 0
    unreadable: int = 0  # speech, or a call with no sound, that gave no words
    unreadable_s: float = 0.0
    wordless: int = 0  # tones and static
    doubted: int = 0  # readable, with words that the recogniser doubted
    corrected: int = 0
    unidentified: int = 0  # readable, with no speaker known
    guessed_times: int = 0
    first: Time | None = None
    last: Time | None = None

    def add(self, heard: TransmissionRecord) -> None:
        self.transmissions += 1
        self.first, self.last = self.first or heard.time, heard.time
        self.guessed_times += heard.time_basis != "air"
        self.corrected += heard.original_text is not None
        if heard.text:
            self.readable += 1
            self.doubted += bool(heard.doubts)
            self.unidentified += speaker_name(heard) == UNIDENTIFIED
        elif is_unreadable(heard):
            self.unreadable += 1
            self.unreadable_s += heard.duration_s
        else:
            self.wordless += 1

    @property
    def unreadable_percent(self) -> float:
        spoken = self.readable + self.unreadable
        return 100 * self.unreadable / spoken if spoken else 0.0


@dataclass(frozen=True, slots=True)
class Outage:
    channel: str
    since: Time
    until: Time | None  # None: the log does not say that it ended
    detail: str


def is_unreadable(heard: TransmissionRecord) -> bool:
    return not heard.text and heard.sound in ("speech", "unreadable")


def not_transcribed(log: Log, where: Filter) -> list[int]:
    return backlog.between(log, *_ends(where), where.channel)


def estimated_lengths(log: Log, where: Filter) -> set[int]:
    """Transcript lines that gave no duration."""
    return evidence.without_duration(log, *_ends(where))


def outages(log: Log, since: datetime | None, until: datetime | None, channel: str | None) -> list[Outage]:
    """Times within the period when a channel's input was lost."""
    lost: dict[str, SourceRecord] = {}
    found = []
    for change in queries.find(log, SourceRecord, Filter(channel=channel, until=until)):
        if change.state == "lost" and change.channel != SYSTEM:
            lost.setdefault(change.channel, change)
        elif (began := lost.pop(change.channel, None)) and (since is None or change.time > since):
            found.append(Outage(change.channel, began.time, change.time, began.detail))
    for began in lost.values():
        later = queries.find(log, SourceRecord, Filter(channel=began.channel, since=until or began.time))
        ended = next((change.time for change in later if change.state != "lost"), None)
        found.append(Outage(began.channel, began.time, ended, began.detail))
    return sorted(found, key=lambda outage: outage.since)


def _ends(where: Filter) -> tuple[float, float]:
    return (
        where.since.timestamp() if where.since else float("-inf"),
        where.until.timestamp() if where.until else float("inf"),
    )
