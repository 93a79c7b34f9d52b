"""What `doctor` asks of a log. It neither makes nor migrates one, and with none each answer is empty."""

from contextlib import closing
from pathlib import Path
from typing import Any

from monitor.store.custody.verification import open_read_only
from monitor.store.log import DATABASE_NAME


def saved_and_waiting(data: Path) -> list[int]:
    return _ask(data, "SELECT coalesce(max(id), 0) FROM transmissions UNION ALL SELECT count(*) FROM backlog")


def last_run_at(data: Path) -> float | None:
    """Only by what this computer's clock stamped: a recording may bear any time."""
    return next(iter(_ask(data, "SELECT max(at) FROM records WHERE type = 'source' AND current")), None)


def has_accounts(data: Path) -> bool:
    return bool(_ask(data, "SELECT 1 FROM accounts LIMIT 1"))


def channels(data: Path) -> list[str]:
    return _ask(data, "SELECT name FROM channels")


def undelivered(data: Path, receiver: str, due_before: float) -> int:
    query = "SELECT count(*) FROM outbox WHERE receiver = ? AND outcome IS NULL AND resend = 0 AND due_at < ?"
    return sum(_ask(data, query, receiver, due_before))


def _ask(data: Path, query: str, *values: object) -> list[Any]:
    if not (data / DATABASE_NAME).exists():
        return []
    with closing(open_read_only(data / DATABASE_NAME)) as db:
        return [row[0] for row in db.execute(query, values)]
