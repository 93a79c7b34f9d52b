"""Where the live pipeline is assembled, started and stopped."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from typing import Protocol

from models.health import Health
from models.records import AlertRecord, Record, SourceRecord
from monitor.config.file import Setup
from monitor.desk.labels import counted
from monitor.notify import Notifier, notifying
from monitor.pipeline.first_pass import NoWorkers, open_workers
from monitor.pipeline.intake import Intake
from monitor.pipeline.live.faults import STORAGE_ERRORS, Faults
from monitor.pipeline.live.housekeeping import Housekeeping
from monitor.pipeline.live.overflow import Overflow
from monitor.pipeline.live.sink import LiveSink
from monitor.pipeline.live.spotting import Spotting
from monitor.pipeline.live.supervised_recogniser import HANG_AFTER_S, RecogniserError, SupervisedRecogniser
from monitor.pipeline.live.transcribing import Transcribing
from monitor.pipeline.recogniser import Load
from monitor.store.backlog import LIVE, Backlog
from monitor.store.custody.retention import sweep
from monitor.store.journal.journal import Journal
from monitor.store.versions import Change
from recordings.source import Source

FINISH_WITHIN_S = 10.0
_SOURCES_START_WITHIN_S = 3.0
_RETRY_AFTER_S = 1.0


class Output(Protocol):
    def show(self, changes: Sequence[Change]) -> None: ...

    def warn(self, message: str) -> None: ...


class Service:
    """Hold `sole_listener` while it runs."""

    def __init__(
        self,
        setup: Setup,
        journal: Journal,
        sources: Sequence[Source],
        load: Load,
        display: Output,
        *,
        hang_after_s: float = HANG_AFTER_S,
    ) -> None:
        self._setup, self._journal, self._sources, self._display = setup, journal, sources, display
        self.stop = threading.Event()  # set it to end the run
        self.console_url: str | None = None
        self.input_failed = False  # an input ended the run because it could not be read
        self._input_ended = threading.Event()
        self._sources_stop, self._workers_stop, self._saved = threading.Event(), threading.Event(), threading.Event()
        self._notifier: Notifier | None = None
        self._backlog = backlog = Backlog(journal.log, LIVE)
        intake = Intake(journal.log, journal.profile, backlog)
        self._faults = faults = Faults(journal, self._announce_unlogged)
        self._overflow = overflow = Overflow(journal, intake, faults, self._announce_unlogged)
        self.sink = LiveSink(journal, intake, backlog, overflow, faults, saved=self._saved.set, warn=display.warn)
        self.recogniser = SupervisedRecogniser(load, faults, hang_after_s)
        self._spotting = Spotting(journal, backlog, self.sink, self.recogniser)
        self._housekeeping = Housekeeping(setup, journal, backlog, self.sink, overflow, faults)
        journal.subscribe(display.show)
        self._first_pass = open_workers(setup, self._tell_of_workers, live=True) or NoWorkers()
        self._transcribing = Transcribing(journal, backlog, overflow, self.recogniser, self._first_pass)
        for source in sources:
            self.sink.expect(source.channels)
        with suppress(*STORAGE_ERRORS):
            backlog.close_all()

    def health(self) -> Health:
        faults = self._faults.standing() + (self._notifier.faults() if self._notifier else [])
        try:
            waiting = self._backlog.waiting()
        except STORAGE_ERRORS as error:
            waiting, faults = {}, [*faults, f"The log cannot be read ({error}). Check its disk."]
        channels = self.sink.health(waiting)
        return Health(listening=True, channels=channels, faults=tuple(faults), unlogged=self._overflow.alerts())

    def run(self) -> None:
        """Until `stop` is set, or standard input ends and all that it held is logged."""
        with ExitStack() as ending:
            ending.callback(self._first_pass.close)
            self._notifier = ending.enter_context(notifying(self._setup, self._journal, self.console_url))
            # Sources first: what arrives while the model loads is saved, and waits.
            feeding = [_thread("source", partial(self._feed, source)) for source in self._sources]
            ending.callback(self._stop_sources, feeding)
            self._housekeeping.warm_up()
            self.recogniser.start()
            self._wait(self.sink.all_started, _SOURCES_START_WITHIN_S)
            self.sink.say_ready()
            workers = self._start_workers()
            try:
                self._wait(self._input_ended.is_set)
                self._stop_sources(feeding)
                self._wait(self._drained)
                self.stop.clear()  # a second Ctrl-C cuts the last wait short
                self._wait(self._drained, FINISH_WITHIN_S)
            finally:
                self._workers_stop.set()
                self._saved.set()
                _join(workers, 5.0)
            self._finish()

    def _start_workers(self) -> list[threading.Thread]:
        housekeeping, log = self._housekeeping, self._journal.log
        return [
            self._repeat("spotter", lambda: self._spotting.step(self._transcribing.in_hand), rest_s=0.04),
            self._repeat("transcriber", self._transcribing.step, rest_s=1.0, woken_by=self._saved),
            self._repeat("timers", housekeeping.fire_timers, rest_s=0.25),
            self._repeat("disk check", housekeeping.check_disk, rest_s=1.0),
            self._repeat("clock check", housekeeping.check_clock, rest_s=5.0),
            self._repeat("retention", lambda: sweep(log, self._setup.config.retention) > 0, rest_s=3600.0),
        ]

    def _repeat(
        self, name: str, step: Callable[[], bool | None], *, rest_s: float, woken_by: threading.Event | None = None
    ) -> threading.Thread:
        """Run `step` until the end, resting whenever it finds nothing to do. Nothing that it raises ends the thread."""

        def loop() -> None:
            while not self._workers_stop.is_set():
                if woken_by:
                    woken_by.clear()
                try:
                    worked = step()
                except RecogniserError:
                    self._workers_stop.wait(_RETRY_AFTER_S)
                except Exception as error:
                    self._faults.begin(name, f"The {name} failed ({error!r}) and will try again. Check the disk.")
                    self._workers_stop.wait(max(_RETRY_AFTER_S, min(rest_s, 60.0)))
                else:
                    self._faults.end(name, f"The {name} is working again.")
                    if not worked:
                        (woken_by or self._workers_stop).wait(rest_s)

        return _thread(name, loop)

    def _feed(self, source: Source) -> None:
        while not self._sources_stop.is_set():
            try:
                source.run(self.sink, self._sources_stop)
            except Exception as error:
                # Only the type: the text of an unforeseen error could hold a stream's password.
                for channel in source.channels:
                    self.sink.lost(channel, f"The input failed ({type(error).__name__}) and is being restarted.")
                self._sources_stop.wait(5 * _RETRY_AFTER_S)
            else:
                self.input_failed |= not self._sources_stop.is_set() and any(map(self.sink.is_lost, source.channels))
                self._input_ended.set()
                return

    def _stop_sources(self, feeding: list[threading.Thread]) -> None:
        self._sources_stop.set()
        _join(feeding, 3.0)
        feeding.clear()
        self.sink.flush()

    def _drained(self) -> bool:
        return self._overflow.unheard() is None and self._left() <= len(self._overflow)

    def _left(self) -> int:
        return sum(waiting.count for waiting in self._backlog.waiting().values())

    def _finish(self) -> None:
        self._overflow.retry()
        if lost := len(self._overflow):
            self._display.warn(
                f"{counted(lost, 'transmission')} could not be written to the log. Free space on its disk."
            )
            return
        self._housekeeping.fire_timers()
        if left := self._left():
            self._display.warn(f"{counted(left, 'saved transmission')} will be transcribed when `listen` next starts.")

    def _wait(self, done: Callable[[], bool], at_most_s: float = float("inf")) -> None:
        deadline = time.monotonic() + at_most_s
        # Polled, because a signal handler sets `stop` on this thread and must not find its lock held.
        while not self.stop.is_set() and not done() and time.monotonic() < deadline:
            time.sleep(0.05)

    def _tell_of_workers(self, usable: bool, message: str) -> None:
        (self._faults.end if usable else self._faults.begin)("workers", message)

    def _announce_unlogged(self, record: Record) -> None:
        self._display.show([Change(0, record, live=True)])
        if self._notifier and isinstance(record, AlertRecord | SourceRecord):
            self._notifier.send_unlogged(record)


def _thread(name: str, work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, name=name, daemon=True)
    thread.start()
    return thread


def _join(threads: Sequence[threading.Thread], within_s: float) -> None:
    deadline = time.monotonic() + within_s
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))
