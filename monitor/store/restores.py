"""Event numbers that a restore from backup does not give out twice.

A restored log numbers its rows on from where the backup ended, and those numbers were once other events'. So from a
restore on, an event's number is its row plus the millisecond of that restore, which is past any number given before.
"""

from models.names import SYSTEM
from monitor.store import evidence, versions
from monitor.store.log import FROM_A_BACKUP, Log

_RESTORED = "restored"


def note_if_restored(log: Log) -> None:
    """Call it before the first record is added, inside that transaction."""
    if log.db.execute("PRAGMA user_version").fetchone()[0] == FROM_A_BACKUP:
        evidence.add_action(log, SYSTEM, _RESTORED, versions.last_seq(log))
        log.db.execute("PRAGMA user_version = 0")


class EventNumbers:
    def __init__(self, log: Log) -> None:
        self._last = versions.last_seq(log)
        # Each stretch of rows, by the row that it follows, with what is added to its numbers.
        restores = {int(done.target): round(done.time.timestamp() * 1000) for done in evidence.actions(log, _RESTORED)}
        self._added = {-1: 0} | restores

    def number_of(self, row: int) -> int:
        return row + self._added[max(after for after in self._added if after < row)]

    def row_of(self, number: int) -> int | None:
        """None if this log never gave that number."""
        rows = (number - added for added in self._added.values())
        return next((row for row in rows if 0 <= row <= self._last and self.number_of(row) == number), None)
