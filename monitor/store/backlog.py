"""Transmissions that are saved but that the board has not taken yet."""

from dataclasses import dataclass
from enum import IntEnum

from models.times import CLOCK
from models.traffic import Transmission
from monitor.store.log import Log

LIVE = "live"
_HEAD_START_S = 15.0
_OLD_AFTER_S = 600.0


class Rank(IntEnum):
    """Who goes first under overload."""

    EMERGENCY = 0
    DISPATCH = 1
    TACTICAL = 2


@dataclass(frozen=True, slots=True)
class Waiting:
    count: int
    lag_s: float


class Backlog:
    """One job's share: the live run's, or one `process` command's."""

    def __init__(self, log: Log, job: str) -> None:
        self._log, self.job = log, job

    def add(self, transmission: Transmission, rank: Rank, *, still_open: bool = False) -> None:
        at = transmission.time.timestamp()
        self._write(
            "INSERT INTO backlog (transmission, job, channel, at, queued_at, rank, still_open)"
            " VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(transmission.id, self.job, transmission.channel, at, CLOCK.seconds(), int(rank), still_open),
        )

    def adopt(self, number: int) -> bool:
        """Take over a transmission that an interrupted job left waiting. False if it is not waiting."""
        row = self._log.db.execute("SELECT job FROM backlog WHERE transmission = ?", (number,)).fetchone()
        if row is None or row[0] in (self.job, LIVE):
            return False
        return self._write("UPDATE backlog SET job = ? WHERE transmission = ?", self.job, number)

    def is_open(self, number: int) -> bool:
        query = "SELECT 1 FROM backlog WHERE transmission = ? AND still_open"
        return self._log.db.execute(query, (number,)).fetchone() is not None

    def close(self, number: int) -> None:
        self._write("UPDATE backlog SET still_open = 0, queued_at = ? WHERE transmission = ?", CLOCK.seconds(), number)

    def close_all(self) -> None:
        """After a crash, the part of an open transmission that was saved is all there is."""
        self._write("UPDATE backlog SET still_open = 0 WHERE job = ? AND still_open", self.job)

    def mark_screened(self, number: int, *, emergency: bool) -> None:
        rank = Rank.EMERGENCY if emergency else Rank.TACTICAL
        self._write("UPDATE backlog SET screened = 1, rank = min(rank, ?) WHERE transmission = ?", int(rank), number)

    def in_air_order(self, limit: int) -> list[int]:
        return self._first("1", "at, transmission", limit)

    def by_urgency(self, started: float, limit: int) -> list[int]:
        """Emergencies, and then by arrival. Dispatch has a head start, so no newer call overtakes one for longer."""
        waited = f"queued_at - (rank = {Rank.DISPATCH:d}) * {_HEAD_START_S}"
        return self._first("1", f"rank != {Rank.EMERGENCY:d}, {_is_old(started)}, {waited}, at, transmission", limit)

    def unscreened(self, started: float, waited_s: float, limit: int) -> list[int]:
        """Those that have waited this long with nobody listening for an emergency in them, by arrival."""
        due = f"NOT screened AND queued_at <= {CLOCK.seconds() - waited_s}"
        return self._first(due, f"{_is_old(started)}, queued_at, transmission", limit)

    def holds(self, number: int) -> bool:
        query = "SELECT 1 FROM backlog WHERE transmission = ? AND job = ?"
        return self._log.db.execute(query, (number, self.job)).fetchone() is not None

    def longest_wait_s(self) -> float:
        query = "SELECT queued_at FROM backlog WHERE job = ? AND NOT still_open ORDER BY at LIMIT 1"
        row = self._log.db.execute(query, (self.job,)).fetchone()
        return CLOCK.seconds() - float(row[0]) if row else 0.0

    def earliest(self, besides: int | None = None) -> float | None:
        query = "SELECT at FROM backlog WHERE job = ? AND transmission IS NOT ? ORDER BY at LIMIT 1"
        row = self._log.db.execute(query, (self.job, besides)).fetchone()
        return float(row[0]) if row else None

    def waiting(self) -> dict[str, Waiting]:
        """By channel."""
        query = "SELECT channel, count(*), min(queued_at) FROM backlog WHERE job = ? AND NOT still_open GROUP BY 1"
        at = CLOCK.seconds()
        rows = self._log.db.execute(query, (self.job,))
        return {channel: Waiting(count, max(0.0, at - oldest)) for channel, count, oldest in rows}

    def _first(self, test: str, order: str, limit: int) -> list[int]:
        query = f"SELECT transmission FROM backlog WHERE job = ? AND NOT still_open AND {test} ORDER BY {order} LIMIT ?"
        return [number for (number,) in self._log.db.execute(query, (self.job, limit))]

    def _write(self, statement: str, *values: object) -> bool:
        with self._log.writing() as db:
            return db.execute(statement, values).rowcount > 0


def _is_old(started: float) -> str:
    """The test for traffic that is being caught up with: it came as the run began, long after its time."""
    return f"(at < {started - _OLD_AFTER_S} AND queued_at < {started + _OLD_AFTER_S})"


def between(log: Log, since: float, until: float, channel: str | None) -> list[int]:
    """What any job has still to transcribe from a period."""
    query = (
        "SELECT transmission FROM backlog WHERE at >= ? AND at < ? AND channel = coalesce(?, channel) COLLATE NOCASE"
    )
    return [number for (number,) in log.db.execute(query, (since, until, channel))]


def take(log: Log, number: int) -> bool:
    """Remove a transmission from the backlog. False if another program got there first."""
    with log.writing() as db:
        return db.execute("DELETE FROM backlog WHERE transmission = ?", (number,)).rowcount > 0
