"""What is wrong with Watchdesk itself, and with its inputs."""

import threading
from collections.abc import Callable
from typing import Literal

from models.names import SYSTEM
from models.records import Record
from monitor.notify.routing import Notice
from monitor.pipeline.live.log_writer import LogWriter
from monitor.store.journal.journal import Journal, source_record


class Faults:
    """Says each fault once when it begins and once when it ends, even if the log cannot be written."""

    def __init__(
        self, journal: Journal, writer: LogWriter, *, send: Callable[[Notice], None], show: Callable[[Record], None]
    ) -> None:
        self._journal, self._writer, self._send, self._show = journal, writer, send, show
        self._lock = threading.Lock()
        self._standing: dict[str, str] = {}

    def begin(self, name: str, message: str) -> None:
        with self._lock:
            known = name in self._standing
            self._standing[name] = message
        if not known:
            self.report(SYSTEM, "lost", message)

    def end(self, name: str, message: str) -> None:
        with self._lock:
            known = self._standing.pop(name, None) is not None
        if known:
            self.report(SYSTEM, "restored", message)

    def standing(self) -> list[str]:
        with self._lock:
            return list(self._standing.values())

    def report(
        self, channel: str, state: Literal["ready", "lost", "restored"], detail: str = "", also_on: tuple[str, ...] = ()
    ) -> None:
        """`also_on` names the talkgroups that a recorder brings."""
        record = source_record(channel, state, detail)
        self._send(Notice(record, also_on=also_on))
        if not self._writer.wait(self._writer.submit(lambda: self._journal.add_source(record))):
            self._show(record)
