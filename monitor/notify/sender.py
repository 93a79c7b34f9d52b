"""Getting one receiver's letters to it. Each courier has its own thread, so none waits for another."""

import hashlib
import sqlite3
import threading
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import tzinfo
from itertools import count
from typing import TYPE_CHECKING

from filelock import BaseFileLock, FileLock, Timeout

from models.records import AlertRecord, EmergencyRecord, TransmissionRecord
from models.times import CLOCK
from monitor.notify import outbox, routing
from monitor.notify.message import Circumstances, Message, compose
from monitor.notify.outbox import QueuedMessage
from monitor.notify.routing import News
from monitor.store import evidence, queries
from monitor.store.corrected_alerts import found_by_correction_at
from monitor.store.log import Log

if TYPE_CHECKING:
    from monitor.notify.receiver import Receiver

POLL_S = 0.5
FAILURES_FOR_FAULT = 3
# Seconds between rounds. The last applies after ten minutes, so that a mail server does not lock the account.
_PAUSES_S = (1, 2, 4, 8, *[10] * 60, 60)
_MOST_IN_MEMORY = 1000


def sending_lock(log: Log, receiver: str) -> BaseFileLock:
    """Held by the one program that sends to a receiver. The system frees it if that program is killed."""
    name = hashlib.sha256(receiver.encode()).hexdigest()[:16]
    return FileLock(log.folder / "locks" / f"receiver-{name}", timeout=0, thread_local=False)


class Sender:
    def __init__(self, log: Log, receiver: "Receiver", link_base: str | None, zone: tzinfo | None) -> None:
        self.settings = receiver.settings
        self.thread = threading.Thread(target=self._run, name=f"notify-{self.settings.name}", daemon=True)
        self._log, self._receiver, self._link_base, self._zone = log, receiver, link_base, zone
        self._lock = sending_lock(log, self.settings.name)
        self._woken = threading.Event()
        self._stop_by: float | None = None
        self._failures, self._why = 0, ""
        self._tries: Counter[int] = Counter()
        self._unrecorded: dict[int, str] = {}  # finished, while the log cannot be told
        self._memory_lock = threading.Lock()
        self._in_memory: list[QueuedMessage] = []
        self._told_from_memory: dict[str, int] = {}
        self._memory_ids = count(-1, -1)

    def wake(self) -> None:
        """There is something new, so try now, even in a pause."""
        self._woken.set()

    def stop_by(self, deadline: float) -> None:
        self._stop_by = deadline
        self.wake()

    def fault(self) -> str | None:
        if self._failures < FAILURES_FOR_FAULT:
            return None
        return f"Alerts are not reaching {self.settings.name}: {self._why}. They are kept and tried again."

    def carry(self, record: News, *, logged: bool) -> None:
        """Send from memory."""
        subject, urgency = routing.subject(record), routing.urgency(record)
        with self._memory_lock:
            if self._told_from_memory.get(subject, -1) >= urgency:
                return
            self._told_from_memory[subject] = urgency
            if len(self._told_from_memory) > _MOST_IN_MEMORY:
                del self._told_from_memory[next(iter(self._told_from_memory))]
            self._in_memory.append(QueuedMessage(next(self._memory_ids), record, CLOCK.seconds(), logged=logged))
            if len(self._in_memory) > _MOST_IN_MEMORY:
                self._in_memory.remove(min(self._in_memory, key=lambda queued: routing.urgency(queued.record)))
        self.wake()

    def _run(self) -> None:
        try:
            while True:
                last_round = self._stop_by is not None
                self._woken.clear()
                try:
                    failed = not self._round()
                except Exception as error:  # whatever it was, later alerts must still go out
                    failed, self._why = True, f"the outbox raised {type(error).__name__}"
                self._failures += failed
                if last_round:
                    return
                if self._stop_by is None:
                    self._woken.wait(_PAUSES_S[min(self._failures, len(_PAUSES_S)) - 1] if failed else POLL_S)
        finally:
            self._lock.release(force=True)
            self._log.close()

    def _round(self) -> bool:
        """Send until nothing is due. False if something could not be sent."""
        while self._stop_by is None or CLOCK.seconds() < self._stop_by:
            queued_messages = self._due()
            if not queued_messages:
                self._failures = 0
                return True
            first, *others = queued_messages
            if self._deliver(first, others):
                continue
            # One message that a service will never take must not hold up the rest.
            if self._tries[first.id] < 2 or not others:
                return False
            if not self._deliver(min(others, key=lambda queued: self._tries[queued.id]), queued_messages):
                return False
        return True

    def _due(self) -> list[QueuedMessage]:
        with self._memory_lock:
            queued_messages = list(self._in_memory)
        try:
            self._record_outcomes()
            if self._may_send():
                stored = outbox.due(self._log, self.settings.name, 100 + len(self._unrecorded))
                # A copy in memory goes first, and the stored letter waits to see that it went.
                carried = {routing.subject(queued.record) for queued in queued_messages}
                queued_messages += [
                    queued
                    for queued in stored
                    if queued.id not in self._unrecorded and routing.subject(queued.record) not in carried
                ]
        except (sqlite3.Error, OSError):
            if not queued_messages:
                raise
        return sorted(queued_messages, key=lambda queued: -routing.urgency(queued.record))

    def _may_send(self) -> bool:
        if not self._lock.is_locked:
            try:
                self._lock.acquire()
            except Timeout:
                return False
            except OSError:
                pass  # a full disk, or a lock that another user made: better twice than never
        return True

    def _deliver(self, queued: QueuedMessage, waiting: list[QueuedMessage]) -> bool:
        message = None if queued.id > 0 and self._was_carried(queued) else self._message(queued, waiting)
        if message and (why := self._receiver.send(message)):
            self._why = why
            self._tries[queued.id] += 1
            return False
        del self._tries[queued.id]
        if queued.id > 0:
            self._unrecorded[queued.id] = "sent" if message else "unneeded"
            self._record_outcomes()
        else:
            with self._memory_lock:
                self._in_memory = [other for other in self._in_memory if other is not queued]
        return True

    def _was_carried(self, queued: QueuedMessage) -> bool:
        """Whether it went from memory while the outbox could not be written."""
        with self._memory_lock:
            told = self._told_from_memory.get(routing.subject(queued.record), -1)
        return not queued.resend and told >= routing.urgency(queued.record)

    def _record_outcomes(self) -> None:
        if self._unrecorded:
            with suppress(sqlite3.Error):
                outbox.finish(self._log, self._unrecorded)
                self._unrecorded.clear()

    def _message(self, queued: QueuedMessage, waiting: list[QueuedMessage]) -> Message | None:
        """None for a resend that is no longer called for."""
        record, emergency, found_by_correction, received = queued.record, None, None, None
        if queued.id > 0 and isinstance(record, AlertRecord):
            emergency = queries.get(self._log, EmergencyRecord, record.emergency)
            if queued.resend and (not _unattended(emergency) or any(_follows(other, queued) for other in waiting)):
                return None
            if emergency and emergency.part_of is not None:
                emergency = queries.get(self._log, EmergencyRecord, emergency.part_of)
            found_by_correction, received = (
                found_by_correction_at(self._log, record),
                evidence.transmission(self._log, record.transmission),
            )
            record = self._with_latest_words(record)
        known = Circumstances(
            link_base=self._link_base,
            emergency=emergency,
            resend=queued.resend,
            waited_s=CLOCK.seconds() - queued.due_at,
            logged=queued.logged,
            zone=self._zone,
            found_by_correction=found_by_correction,
            time_guessed=received is not None and received.time_basis != "air",
        )
        return compose(record, known)

    def _with_latest_words(self, alert: AlertRecord) -> AlertRecord:
        """An early alert is raised before its transcript, which may have come since."""
        latest = queries.get(self._log, AlertRecord, alert.id) or alert
        heard = queries.get(self._log, TransmissionRecord, alert.transmission)
        return replace(alert, unit=latest.unit, words=(heard.text if heard else "") or latest.words)


def _unattended(emergency: EmergencyRecord | None) -> bool:
    if emergency is None:
        return False
    return emergency.state == "open" and emergency.level == "emergency" and emergency.acknowledged is None


def _follows(other: QueuedMessage, queued: QueuedMessage) -> bool:
    """After an outage several resends are due at once, and the last says it all."""
    return other.resend > queued.resend and other.record == queued.record
