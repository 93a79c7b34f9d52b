"""Filling the outbox from the log, so that a message outlives a restart and an emergency is sent again."""

from contextlib import suppress

from filelock import Timeout

from models.names import LARGEST_ID
from models.records import AlertRecord
from models.times import CLOCK, now
from monitor.config.notify import NotifySettings, ReceiverSettings
from monitor.notify import routing
from monitor.notify.routing import News
from monitor.notify.sender import sending_lock
from monitor.store import corrected_alerts, evidence, outbox, versions
from monitor.store.log import Log
from monitor.store.versions import Change

# With nothing to send, the stored cursor is moved this seldom: each move costs a write to disk.
_SAVE_EVERY_S = 5.0


class OutboxFiller:
    """Reads the log's changes and puts what each receiver wants in the outbox. Doing so twice adds nothing."""

    def __init__(self, log: Log, settings: NotifySettings) -> None:
        self._log, self._settings = log, settings
        with log.reading():
            stored, end = outbox.cursors(log), versions.last_seq(log)
        # A receiver that the log does not know starts at the end, and so is not sent its history.
        self._cursors = {each.name: min(end, stored.get(each.name, end)) for each in settings.receivers}
        self._new = [each for each in settings.receivers if each.name not in stored]
        self._removed = [name for name in stored if name not in self._cursors]
        self._saved = stored.items() >= self._cursors.items()
        self._saved_at = 0.0

    def follow(self, *, save: bool = False) -> bool:
        """Catch up with the log. True if there is a new message."""
        added = self._hand_over()
        while self._cursors and (changes := versions.changes(self._log, min(self._cursors.values()))):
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

    def unposted(self) -> list[routing.Notice]:
        """What was logged just before the disk filled, and so could not be put in the outbox."""
        changes = versions.changes(self._log, max(self._cursors.values()))
        records = [change.record for change in changes if self._is_news(change)]
        return [
            routing.Notice(one, self._also_on(one), to_second_list=True) for one in records if isinstance(one, News)
        ]

    def _hand_over(self) -> bool:
        """A receiver that goes as another comes may only have been renamed, so what it never got passes to that one."""
        added = False
        while self._removed:
            name = self._removed[-1]
            # If the lock is held, another program serves it.
            with suppress(Timeout), sending_lock(self._log, name), self._log.writing():
                for message in outbox.due(self._log, name, LARGEST_ID, by=float("inf")):
                    record = message.record
                    assert isinstance(record, News)
                    for heir in self._new:
                        if routing.wants(heir, record, self._also_on(record)) and (
                            message.resend or not heir.escalation
                        ):
                            added |= self._add(heir, message.subject, record, message.resend, message.due_at)
                            outbox.finish(self._log, {message.id: "unneeded"})
                outbox.forget(self._log, name)
            self._removed.pop()
        return added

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
        outbox.move_cursors(self._log, cursors)
        self._saved_at = CLOCK.seconds()

    def _also_on(self, record: News) -> tuple[str, ...]:
        transmission = evidence.transmission(self._log, versions.transmission_of(record) or 0)
        return (*transmission.also_on, *evidence.patches(self._log, transmission)) if transmission else ()

    def _post(self, change: Change) -> bool:
        record, added, at = change.record, False, CLOCK.seconds()
        assert isinstance(record, News)
        # Nobody is expected to acknowledge an emergency in an old recording, even one that notifies.
        chased = routing.calls_for_acknowledgement(record) and outbox.is_on_live_board(self._log, change.seq)
        also_on = self._also_on(record)
        for receiver in self._settings.receivers:
            if change.seq <= self._cursors[receiver.name] or not routing.wants(receiver, record, also_on):
                continue
            if not receiver.escalation:
                added |= self._add(receiver, routing.subject(record), record, 0, at)
            if chased and isinstance(record, AlertRecord) and record.emergency is not None:
                for resend in range(1, self._settings.resends + 1):
                    due_at = at + resend * self._settings.resend_after_s
                    self._add(receiver, f"emergency:{record.emergency}", record, resend, due_at)
        return added

    def _add(self, receiver: ReceiverSettings, subject: str, record: News, resend: int, due_at: float) -> bool:
        urgency = routing.urgency(record)
        return outbox.add(self._log, receiver.name, subject, record, urgency=urgency, resend=resend, due_at=due_at)
