"""Working the log out again after a person corrects a transmission."""

from models.actions import Correction
from models.records import Record
from monitor.store import evidence, versions
from monitor.store.journal.session import DeskSession, Entry
from monitor.store.log import Log
from monitor.store.versions import Change, Origin

# A correction is followed until the board is as it was without it, but no further than this.
_REACH_S = 48 * 3600


class CorrectionReplay:
    """Replays a watch from a corrected transmission. Only `save` writes, so a long replay delays no alert."""

    def __init__(self, log: Log, transmission: int, correction: Correction, first_step: int, session: int) -> None:
        self._log, self._transmission, self._correction, self._first = log, transmission, correction, first_step
        self._session = DeskSession(log, session, before=first_step)
        self._made: dict[tuple[str, str], tuple[Entry, Record]] = {}
        self._checkpoints: dict[int, bytes] = {}
        self._corrected_at: float | None = None
        self._finished = False
        self._replay()

    @property
    def outdated(self) -> bool:
        """Whether another correction was saved meanwhile."""
        return self._session.stored_revision() != self._session.revision

    def save(self) -> list[Change]:
        with self._log.writing() as db:
            self._replay()
            evidence.add_correction(self._log, self._transmission, self._correction)
            for step, state in self._checkpoints.items():
                self._session.save_checkpoint(step, state)
            db.execute("UPDATE watches SET revision = revision + 1 WHERE id = ?", (self._session.id,))
            return [change for change in [*self._undo_the_rest(), *self._write_made()] if change]

    def _replay(self) -> None:
        if self._finished:
            return
        for entry in self._session.later_entries():
            for record in self._session.apply(entry, {self._transmission: self._correction}):
                self._made[record.type, str(record.id)] = entry, record
            at = entry.step.time.timestamp()
            if entry.step.kind == "heard" and entry.step.transmission == self._transmission:
                self._corrected_at = at
            if (stored := self._session.stored_state()) is None:
                continue
            state = self._session.state()
            if self._corrected_at is not None and (state == stored or at - self._corrected_at > _REACH_S):
                self._finished = True
                return
            self._checkpoints[entry.id] = state

    def _write_made(self) -> list[Change | None]:
        written = []
        for (kind, key), (entry, record) in self._made.items():
            query = "SELECT step FROM records WHERE type = ? AND key = ? ORDER BY id DESC LIMIT 1"
            latest = self._log.db.execute(query, (kind, key)).fetchone()
            if latest is None or latest[0] <= self._session.position:
                written.append(versions.put(self._log, record, Origin(False, entry.id, entry.profile)))
        return written

    def _undo_the_rest(self) -> list[Change | None]:
        """What the replayed steps once made and now do not goes back to its earlier version, or is withdrawn."""
        db, written = self._log.db, []
        rows = db.execute(
            "SELECT type, key, step, records.profile, records.body FROM steps"
            " CROSS JOIN records INDEXED BY records_by_step ON step = steps.id"
            " WHERE current AND watch = ? AND steps.id BETWEEN ? AND ?",
            (self._session.id, self._first, self._session.position),
        ).fetchall()
        for kind, key, step, profile, body in rows:
            if (kind, key) in self._made:
                continue
            earlier = db.execute(
                "SELECT step, profile, body, withdrawn FROM records INDEXED BY records_by_key"
                " WHERE type = ? AND key = ? AND step < ? ORDER BY id DESC LIMIT 1",
                (kind, key, self._first),
            ).fetchone()
            gone = earlier is None or bool(earlier[3])
            if not gone:
                step, profile, body, _ = earlier
            record = versions.decode(kind, body)
            written.append(versions.put(self._log, record, Origin(False, step, profile), withdrawn=gone))
        return written
