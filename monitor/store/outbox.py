"""The outbox's tables: the messages that wait for each receiver, and how far along the log each has been served."""

from dataclasses import dataclass

from models.codec import to_json
from models.records import Record
from models.times import CLOCK
from monitor.store import versions
from monitor.store.log import Log

_DUE = "outcome IS NULL AND (resend = 0 OR due_at <= ?)"


@dataclass(frozen=True, slots=True)
class StoredMessage:
    id: int
    subject: str
    record: Record
    due_at: float
    resend: int  # 0 for the first message


def cursors(log: Log) -> dict[str, int]:
    return dict(log.db.execute("SELECT receiver, seq FROM outbox_cursors").fetchall())


def move_cursors(log: Log, reached: dict[str, int]) -> None:
    with log.writing() as db:
        query = "INSERT INTO outbox_cursors VALUES (?, ?) ON CONFLICT DO UPDATE SET seq = max(seq, excluded.seq)"
        db.executemany(query, reached.items())


def add(log: Log, receiver: str, subject: str, record: Record, *, urgency: int, resend: int, due_at: float) -> bool:
    """False if the receiver has, or has had, a message about this that is at least as urgent."""
    key = (receiver, subject, urgency, resend)
    with log.writing() as db:
        told = "SELECT 1 FROM outbox WHERE receiver = ? AND subject = ? AND urgency >= ? AND resend = ?"
        if db.execute(told, key).fetchone():
            return False
        db.execute(
            "INSERT INTO outbox (receiver, subject, urgency, resend, due_at, type, body) VALUES (?, ?, ?, ?, ?, ?, ?)",
            (*key, due_at, record.type, to_json(record)),
        )
    return True


def due(log: Log, receiver: str, limit: int = 100, by: float | None = None) -> list[StoredMessage]:
    """The most urgent first, and then the oldest. `by` is a time to look ahead to."""
    rows = log.db.execute(
        "SELECT id, subject, type, body, due_at, resend FROM outbox INDEXED BY outbox_waiting"
        f" WHERE receiver = ? AND {_DUE} ORDER BY urgency DESC, id LIMIT ?",
        (receiver, by or CLOCK.seconds(), limit),
    ).fetchall()
    return [StoredMessage(n, subject, versions.decode(kind, body), *rest) for n, subject, kind, body, *rest in rows]


def finish(log: Log, outcomes: dict[int, str]) -> None:
    with log.writing() as db:
        db.executemany(
            "UPDATE outbox SET outcome = ?, finished_at = ? WHERE id = ?",
            [(outcome, CLOCK.seconds(), number) for number, outcome in outcomes.items()],
        )


def waiting(log: Log) -> dict[str, int]:
    """How many messages are due, for each receiver in use."""
    counted = f"SELECT count(*) FROM outbox INDEXED BY outbox_waiting WHERE receiver = c.receiver AND {_DUE}"
    query = f"SELECT receiver, ({counted}) FROM outbox_cursors c"
    return dict(log.db.execute(query, (CLOCK.seconds(),)).fetchall())


def forget(log: Log, receiver: str) -> None:
    """If it is configured again, it starts from that moment. Its waiting messages stay."""
    with log.writing() as db:
        db.execute("DELETE FROM outbox_cursors WHERE receiver = ?", (receiver,))


def is_on_live_board(log: Log, seq: int) -> bool:
    query = (
        "SELECT watches.live FROM records JOIN steps ON steps.id = step JOIN watches ON watches.id = watch"
        " WHERE records.id = ?"
    )
    row = log.db.execute(query, (seq,)).fetchone()
    return bool(row and row[0])
