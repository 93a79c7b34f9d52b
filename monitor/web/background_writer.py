"""Writes that nobody should have to wait for, such as noting that a clip was played."""

import queue
import sqlite3
import threading
from collections.abc import Callable

from models.errors import WatchdeskError
from models.printing import complain

_MOST_WAITING = 10_000


class BackgroundWriter:
    """`chore` is done whenever a second passes with no other work."""

    def __init__(self, chore: Callable[[], object]) -> None:
        self._chore = chore
        self._jobs: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="console writer", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def write(self, job: Callable[[], object]) -> None:
        if self._jobs.qsize() < _MOST_WAITING:
            self._jobs.put(job)

    def stop(self, wait_s: float) -> None:
        if self._thread.is_alive():
            self._jobs.put(None)
            self._thread.join(wait_s)

    def _work(self) -> None:
        while job := self._next():
            try:
                job()
            except (sqlite3.Error, OSError, WatchdeskError) as error:
                complain(f"The console could not write to the log: {error}. Check the disk.")

    def _next(self) -> Callable[[], object] | None:
        try:
            return self._jobs.get(timeout=1.0)
        except queue.Empty:
            return self._chore
