"""What is wrong with Watchdesk itself, and with its inputs."""

import sqlite3
import threading
from collections.abc import Callable
from typing import Literal

from models.names import SYSTEM
from models.records import Record
from monitor.store.journal.journal import Journal, source_record

STORAGE_ERRORS = (OSError, sqlite3.Error)


class Faults:
    """Says each fault once when it begins and once when it ends, even if the log cannot be written."""

    def __init__(self, journal: Journal, announce_unlogged: Callable[[Record], None]) -> None:
        self._journal, self._announce_unlogged = journal, announce_unlogged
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

    def report(self, channel: str, state: Literal["ready", "lost", "restored"], detail: str = "") -> None:
        try:
            self._journal.report(channel, state, detail)
        except STORAGE_ERRORS:
            self._announce_unlogged(source_record(channel, state, detail))
