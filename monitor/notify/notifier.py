"""What `listen` and `process --notify` start."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import tzinfo

from filelock import Timeout

from models.records import AlertRecord, SourceRecord
from models.times import CLOCK
from monitor.config.file import Setup
from monitor.config.notify import NotifySettings
from monitor.notify import outbox, routing
from monitor.notify.sender import POLL_S, Sender, sending_lock
from monitor.store.journal.journal import Journal
from monitor.store.log import Log


class Notifier:
    """Make it before the traffic that it should tell of is logged. A URL that cannot be used is refused here."""

    def __init__(
        self, log: Log, settings: NotifySettings, *, console_url: str | None, zone: tzinfo | None = None
    ) -> None:
        self._log, self._settings = log, settings
        self._senders: list[Sender] = []
        self._woken, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="notify", daemon=True)
        self._fault: str | None = None
        if settings.receivers:
            from monitor.notify.receiver import Receiver  # Apprise is slow to load

            link_base = settings.link_base or console_url
            self._senders = [Sender(log, Receiver(receiver), link_base, zone) for receiver in settings.receivers]
            self._follower = outbox.OutboxFiller(log, settings)

    def start(self) -> None:
        with suppress(sqlite3.Error, OSError):
            self._forget_removed_receivers()
        if not self._senders:
            return
        self._follow(save=True)
        self._thread.start()
        for sender in self._senders:
            sender.thread.start()

    def wake(self) -> None:
        """The log has changed. Without this, a change is noticed within a second."""
        self._woken.set()

    def stop(self, grace_s: float = 5.0) -> None:
        """Try once more to send what waits. What is left stays in the outbox for the next start."""
        if not self._thread.is_alive():
            return
        deadline = CLOCK.seconds() + grace_s
        self._stopping.set()
        self.wake()
        self._thread.join(grace_s)
        for sender in self._senders:
            sender.stop_by(deadline)
        for sender in self._senders:
            sender.thread.join(max(0.0, deadline - CLOCK.seconds()))

    def faults(self) -> list[str]:
        return [fault for fault in (self._fault, *(sender.fault() for sender in self._senders)) if fault]

    def send_unlogged(self, record: AlertRecord | SourceRecord) -> None:
        """Send from memory, for when the log cannot be written."""
        self._carry(record, logged=False)

    def _carry(self, record: routing.News, *, logged: bool) -> None:
        # No acknowledgement can be logged either, so the second list is not kept waiting for one.
        escalates = routing.calls_for_acknowledgement(record)
        for sender in self._senders:
            if routing.wants(sender.settings, record) and (escalates or not sender.settings.escalation):
                sender.carry(record, logged=logged)

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._woken.wait(POLL_S)
            self._woken.clear()
            self._follow()
        self._follow(save=True)
        self._log.close()

    def _follow(self, *, save: bool = False) -> None:
        try:
            added = self._follower.follow(save=save)
        except Exception as error:  # whatever it was, later alerts must still go out
            self._fault = f"The outbox cannot be written ({type(error).__name__}). Check the disk."
            with suppress(Exception):
                for record in self._follower.unposted():
                    self._carry(record, logged=True)
            return
        self._fault = None
        if added:
            for sender in self._senders:
                sender.wake()

    def _forget_removed_receivers(self) -> None:
        configured = {receiver.name for receiver in self._settings.receivers}
        for name in set(outbox.known_receivers(self._log)) - configured:
            with suppress(Timeout), sending_lock(self._log, name):  # if it is held, another program serves it
                outbox.forget(self._log, name)


@contextmanager
def notifying(setup: Setup, journal: Journal, console_url: str | None = None) -> Iterator[Notifier]:
    """Tells the config's receivers of what is logged meanwhile."""
    notifier = Notifier(journal.log, setup.config.notify, console_url=console_url, zone=setup.zone)
    notifier.start()
    journal.subscribe(lambda _: notifier.wake())
    try:
        yield notifier
    finally:
        notifier.stop()
