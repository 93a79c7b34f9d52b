"""Which changes are worth a line of output. The event stream of the API has them all."""

from models.names import LEVEL_RANK
from models.records import AlertRecord, FindingRecord, ReminderRecord, StatusRecord, TransmissionRecord
from monitor.store.versions import Change


def is_news(change: Change) -> bool:
    """False for a record that is only filled in, as an early alert is by its transcript."""
    if change.withdrawn:
        return False
    match change.before, change.record:
        case AlertRecord() as before, AlertRecord() as after:
            return LEVEL_RANK[after.level] > LEVEL_RANK[before.level]
        case StatusRecord() as before, StatusRecord() as after:
            return before.review and not after.review
        case TransmissionRecord() as before, TransmissionRecord() as after:
            return before.text != after.text
        case ReminderRecord() | FindingRecord(), _:
            return False
    return True
