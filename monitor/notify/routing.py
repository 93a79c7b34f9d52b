"""Which receiver is told of what."""

from dataclasses import dataclass

from models.names import LEVEL_RANK, SYSTEM
from models.records import AlertRecord, EmergencyRecord, ReminderRecord, SourceRecord
from monitor.config.notify import ReceiverSettings

News = AlertRecord | SourceRecord | ReminderRecord


@dataclass(frozen=True, slots=True)
class Notice:
    """Something to tell receivers, with all that a message needs, so that sending it needs no disk."""

    record: News
    also_on: tuple[str, ...] = ()  # its source, and the talkgroups that it was patched to
    emergency: EmergencyRecord | None = None
    time_guessed: bool = False
    to_second_list: bool = False  # the log is at fault, so no resend will come from it

    @property
    def urgency(self) -> int:
        return urgency(self.record)


def wants(receiver: ReceiverSettings, record: News, also_on: tuple[str, ...] = ()) -> bool:
    """Whether a record passes a receiver's filters, whichever list the receiver is on."""
    asked = {name.casefold() for name in receiver.channels}
    covered = not asked or not asked.isdisjoint(name.casefold() for name in (record.channel, *also_on))
    if isinstance(record, AlertRecord):
        wanted = record.kind in receiver.kinds and record.level in receiver.levels
        return wanted and (receiver.repeats or not record.repeat) and covered
    if record.type not in receiver.kinds:
        return False
    if isinstance(record, SourceRecord):
        return record.state != "ready" and (record.channel == SYSTEM or covered)
    return record.met is None and covered


def urgency(record: News) -> int:
    """The higher goes first."""
    return LEVEL_RANK[record.level if isinstance(record, AlertRecord) else "possible"]


def subject(record: News) -> str:
    return f"{record.type}:{record.id}"


def identity(record: News) -> str:
    """As `subject`, but the same before and after the log has numbered an alert's transmission."""
    if isinstance(record, AlertRecord):
        return f"alert:{record.channel}:{record.time.timestamp():.3f}:{record.kind}"
    return subject(record)


def calls_for_acknowledgement(record: News) -> bool:
    return isinstance(record, AlertRecord) and record.level == "emergency" and not record.repeat
