"""The one thread that writes a live run to the log, so that nothing else waits for the disk."""

import errno
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from monitor.store.log import Log

T = TypeVar("T")

STORAGE_ERRORS = (OSError, sqlite3.Error)
# A healthy disk takes milliseconds. Past this, whoever was waiting for a write goes on without it.
PATIENCE_S = 0.6
_FAULT_AFTER_S = 3.0
_RETRY_S, _RETRY_LOCK_S = 0.25, 0.005


class LogWriter:
    """Does each write in the order given, and tries it again for as long as storage fails."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._jobs: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._woken, self._closing = threading.Event(), threading.Event()
        self._failed = threading.Event()
        self._began: float | None = None  # when the write in hand was first tried
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="log writer", daemon=True)
        self._thread.start()

    def __len__(self) -> int:
        return len(self._jobs)

    def submit(self, job: Callable[[], T]) -> "Future[T]":
        future: Future[T] = Future()
        self._jobs.append((job, future))
        self._woken.set()
        return future

    def wait(self, future: "Future[Any]", since: float | None = None) -> bool:
        """Whether a write is done within `PATIENCE_S` of `since`, or of now. A stuck writer is not waited for."""
        deadline = (since or time.monotonic()) + PATIENCE_S
        while not future.done() and not self.is_stuck and time.monotonic() < deadline:
            wait([future], 0.02)
        return future.done()

    def try_again(self, future: "Future[Any]") -> None:
        """The disk may have been mended since the last try, so give a write one more brief chance."""
        self._failed.clear()
        self._woken.set()
        deadline = time.monotonic() + _RETRY_S
        while not future.done() and not self._failed.is_set() and time.monotonic() < deadline:
            wait([future], 0.005)

    @property
    def is_stuck(self) -> bool:
        return self.failing or self._stuck_s() > PATIENCE_S

    @property
    def failing(self) -> bool:
        """Whether the last try met a fault that waiting will not mend."""
        return (error := self._error) is not None and not _is_lock(error)

    def trouble(self) -> str | None:
        """What keeps the log from being written, and the remedy."""
        error = self._error
        if not self.failing and self._stuck_s() < _FAULT_AFTER_S:
            return None
        cause, remedy = _cause(error)
        return f"The log cannot be written ({cause}). {remedy} Alerts go on, and traffic is held in memory until then."

    def close(self) -> None:
        self._closing.set()
        self._woken.set()
        self._thread.join(1.0)

    def _stuck_s(self) -> float:
        began = self._began
        return 0.0 if began is None else time.monotonic() - began

    def _run(self) -> None:
        self._log.wait_for_writer(0.02)
        while not self._closing.is_set():
            self._woken.clear()
            if self._jobs:
                self._try_first()
            else:
                self._woken.wait()
        self._log.close()

    def _try_first(self) -> None:
        job, future = self._jobs[0]
        self._began = self._began or time.monotonic()
        failure, result = None, None
        try:
            self._log.open()
            result = job()
        except STORAGE_ERRORS as error:
            self._error = error
            self._failed.set()
            self._woken.wait(_RETRY_LOCK_S if _is_lock(error) else _RETRY_S)
            return
        except Exception as error:  # tried again, it would fail again, and hold up every write behind it
            failure = error
        self._began = self._error = None
        self._jobs.popleft()
        future.set_exception(failure) if failure else future.set_result(result)


def _code(error: Exception) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def _is_lock(error: Exception) -> bool:
    return _code(error) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


def _cause(error: Exception | None) -> tuple[str, str]:
    if error is None:
        return "a write has not ended", "Check its disk, and whether another program holds its write lock."
    if _is_lock(error):
        return "it is locked: another program holds its write lock", "Close that program."
    if _code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return f"the database is damaged: {error}", "Run `watchdesk verify`, and restore a backup."
    if _code(error) == sqlite3.SQLITE_FULL or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full", "Free space on the disk that holds it."
    return str(getattr(error, "strerror", None) or error), "The disk that holds it may be full or failing."
