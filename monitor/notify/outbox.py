"""Messages that wait to be sent, and the cursor that fills them from the log."""

from dataclasses import dataclass

from models.codec import to_json
from models.records import AlertRecord
from models.times import CLOCK, now
from monitor.config.notify import NotifySettings, ReceiverSettings
from monitor.notify import routing
from monitor.notify.routing import News
from monitor.store import corrected_alerts, versions
from monitor.store.log import Log
from monitor.store.versions import Change

# With nothing to send, the stored cursor is moved this seldom: each move costs a write to disk.
_SAVE_EVERY_S = 5.0
_DUE = "outcome IS NULL AND (resend = 0 OR due_at <= ?)"


@dataclass(frozen=True, slots=True)
class QueuedMessage:
    id: int  # negative for one that is only in memory
    record: News
    due_at: float
    resend: int = 0
    logged: bool = True  # False if the log could not take the record either


class OutboxFiller:
    """Reads the log's changes and puts what each receiver wants in the outbox. Doing so twice adds nothing."""

    def __init__(self, log: Log, settings: NotifySettings) -> None:
        self._log, self._settings = log, settings
        with log.reading() as db:
            stored = dict(db.execute("SELECT receiver, seq FROM outbox_cursors").fetchall())
            end = versions.last_seq(log)
        # A receiver that the log does not know starts at the end, and so is not sent its history.
        self._cursors: dict[str, int] = {each.name: min(end, stored.get(each.name, end)) for each in settings.receivers}
        self._saved = stored.items() >= self._cursors.items()
        self._saved_at = 0.0

    def follow(self, *, save: bool = False) -> bool:
        """Catch up with the log. True if there is a new letter."""
        added = False
        while changes := versions.changes(self._log, min(self._cursors.values())):
            news = [change for change in changes if self._is_news(change)]
            moved = {name: max(seq, changes[-1].seq) for name, seq in self._cursors.items()}
            if news:
                with self._log.writing():
                    for change in news:
                        added |= self._post(change)
                    self._save(moved)
            self._cursors, self._saved = moved, bool(news)
        if not self._saved and (save or CLOCK.seconds() - self._saved_at >= _SAVE_EVERY_S):
            self._save(self._cursors)
            self._saved = True
        return added

    def unposted(self) -> list[News]:
        """What was logged just before the disk filled, and so could not be put in the outbox."""
        changes = versions.changes(self._log, max(self._cursors.values()))
        return [change.record for change in changes if self._is_news(change) and isinstance(change.record, News)]

    def _is_news(self, change: Change) -> bool:
        record = change.record
        if change.withdrawn or not isinstance(record, News):
            return False
        if change.live:
            return True
        # A correction may have been made under `serve`, long before any notifier ran.
        return (
            isinstance(record, AlertRecord)
            and corrected_alerts.as_news(self._log, change).live
            and corrected_alerts.is_recent(self._log, record, now())
        )

    def _save(self, cursors: dict[str, int]) -> None:
        with self._log.writing() as db:
            db.executemany(
                "INSERT INTO outbox_cursors VALUES (?, ?) ON CONFLICT DO UPDATE SET seq = max(seq, excluded.seq)",
                cursors.items(),
            )
        self._saved_at = CLOCK.seconds()

    def _post(self, change: Change) -> bool:
        record, added = change.record, False
        assert isinstance(record, News)
        chased = routing.calls_for_acknowledgement(record) and self._on_live_board(change)
        for receiver in self._settings.receivers:
            if change.seq <= self._cursors[receiver.name] or not routing.wants(receiver, record):
                continue
            if not receiver.escalation:
                added |= self._add(receiver, routing.subject(record), record, 0)
            if chased and isinstance(record, AlertRecord) and record.emergency is not None:
                for resend in range(1, self._settings.resends + 1):
                    self._add(receiver, f"emergency:{record.emergency}", record, resend)
        return added

    def _add(self, receiver: ReceiverSettings, subject: str, record: News, resend: int) -> bool:
        key = (receiver.name, subject, routing.urgency(record), resend)
        told = "SELECT 1 FROM outbox WHERE receiver = ? AND subject = ? AND urgency >= ? AND resend = ?"
        if self._log.db.execute(told, key).fetchone():
            return False
        self._log.db.execute(
            "INSERT INTO outbox (receiver, subject, urgency, resend, due_at, type, body) VALUES (?, ?, ?, ?, ?, ?, ?)",
            (*key, CLOCK.seconds() + resend * self._settings.resend_after_s, record.type, to_json(record)),
        )
        return True

    def _on_live_board(self, change: Change) -> bool:
        """Nobody is expected to acknowledge an emergency in an old recording, even one that notifies."""
        query = (
            "SELECT watches.live FROM records JOIN steps ON steps.id = step JOIN watches ON watches.id = watch"
            " WHERE records.id = ?"
        )
        row = self._log.db.execute(query, (change.seq,)).fetchone()
        return bool(row and row[0])


def due(log: Log, receiver: str, limit: int = 100) -> list[QueuedMessage]:
    """The most urgent first, and then the oldest."""
    rows = log.db.execute(
        f"SELECT id, type, body, due_at, resend FROM outbox INDEXED BY outbox_waiting WHERE receiver = ? AND {_DUE}"
        " ORDER BY urgency DESC, id LIMIT ?",
        (receiver, CLOCK.seconds(), limit),
    ).fetchall()
    return [
        QueuedMessage(number, record, due_at, resend)
        for number, kind, body, due_at, resend in rows
        if isinstance(record := versions.decode(kind, body), News)
    ]


def finish(log: Log, outcomes: dict[int, str]) -> None:
    with log.writing() as db:
        db.executemany(
            "UPDATE outbox SET outcome = ?, finished_at = ? WHERE id = ?",
            [(outcome, CLOCK.seconds(), number) for number, outcome in outcomes.items()],
        )


def waiting(log: Log) -> dict[str, int]:
    """How many letters are due, for each receiver in use."""
    counted = f"SELECT count(*) FROM outbox INDEXED BY outbox_waiting WHERE receiver = c.receiver AND {_DUE}"
    query = f"SELECT receiver, ({counted}) FROM outbox_cursors c"
    return dict(log.db.execute(query, (CLOCK.seconds(),)).fetchall())


def known_receivers(log: Log) -> list[str]:
    return [name for (name,) in log.db.execute("SELECT receiver FROM outbox_cursors").fetchall()]


def forget(log: Log, receiver: str) -> None:
    """If it is configured again, it starts from that moment. Its waiting letters stay."""
    with log.writing() as db:
        db.execute("DELETE FROM outbox_cursors WHERE receiver = ?", (receiver,))
