"""Where the live pipeline is assembled, started and stopped."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Protocol

from asr.model_store import GATE_MISSING, GATE_MODEL, find_model
from models.health import Health
from models.names import UPLOAD
from models.records import AlertRecord, Record, SourceRecord
from models.times import CLOCK
from monitor.config.file import Setup
from monitor.desk.labels import counted
from monitor.notify import Notifier
from monitor.pipeline.first_pass import NoWorkers, open_workers
from monitor.pipeline.live.alarms import AlarmPath
from monitor.pipeline.live.channels import Channels
from monitor.pipeline.live.faults import Faults
from monitor.pipeline.live.housekeeping import Housekeeping
from monitor.pipeline.live.live_backlog import LiveBacklog
from monitor.pipeline.live.log_writer import STORAGE_ERRORS, LogWriter
from monitor.pipeline.live.sink import LiveSink, SourceSink
from monitor.pipeline.live.skew import Skew
from monitor.pipeline.live.spotting import Spotting
from monitor.pipeline.live.supervised_recogniser import HANG_AFTER_S, SupervisedRecogniser
from monitor.pipeline.recogniser import Load, RecogniserError
from monitor.pipeline.transcription import Transcription
from monitor.store import evidence
from monitor.store.custody.retention import sweep
from monitor.store.journal.journal import Journal
from monitor.store.versions import Change
from parsers.learned import text_encoder
from recordings.live.address import kind_of
from recordings.source import Source

FINISH_WITHIN_S = 10.0
_SOURCES_START_WITHIN_S = 3.0
_RETRY_AFTER_S = 1.0
_TALKGROUPS_KEPT_S = 7 * 86_400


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
        self._warnings: tuple[str, ...] = ()
        self._printed: dict[tuple[str, object], Record] = {}  # from memory, and so not to be printed again
        self._notifier = notifier = Notifier(journal.log, setup.config.notify, zone=setup.zone)
        self._writer = writer = LogWriter(journal.log)
        self._backlog = backlog = LiveBacklog(journal, writer)
        self._faults = faults = Faults(journal, writer, send=notifier.send, show=self._show_unstored)
        skew = Skew(faults, display.warn)
        self.alarms = alarms = AlarmPath(journal, writer, backlog, skew, send=notifier.send, show=self._show_unstored)
        limits = {channel.name: channel.silent_after_s for channel in setup.config.channels}
        self._channels = Channels(journal.profile, faults, {UPLOAD: setup.config.upload.silent_after_s} | limits)
        self.sink = LiveSink(writer, backlog, alarms, self._channels, skew, arrived=self._saved.set, warn=display.warn)
        self.recogniser = SupervisedRecogniser(load, faults, hang_after_s)
        self._spotting = Spotting(alarms, backlog, self.sink, self.recogniser)
        self._housekeeping = Housekeeping(setup, journal, writer, backlog, self.sink, faults)
        journal.subscribe(self._show_stored)
        self._first_pass = open_workers(setup, self._tell_of_workers, live=True) or NoWorkers()
        self._transcription = Transcription(backlog, alarms, self.recogniser, self._first_pass)
        for source in sources:
            self._channels.expect(source.channels)

    def health(self) -> Health:
        faults = self._faults.standing() + self._notifier.faults()
        try:
            waiting = self._backlog.waiting()
        except STORAGE_ERRORS as error:
            waiting, faults = {}, [*faults, f"The log cannot be read ({error}). Check its disk."]
        return Health(
            listening=True,
            channels=self._channels.health(waiting),
            faults=tuple(dict.fromkeys(filter(None, (self._writer.trouble(), *faults)))),
            warnings=self._warnings,
            unlogged=self.alarms.unlogged(),
            unstored=self.alarms.emergencies(),
        )

    def run(self) -> None:
        """Until `stop` is set, or standard input ends and all that it held is logged."""
        with ExitStack() as ending:
            ending.callback(self._first_pass.close)
            ending.callback(self._writer.close)
            self._notifier.start(self.console_url)
            ending.callback(self._notifier.stop)
            # Sources first: what arrives while the model loads is saved, and waits.
            feeding = [_thread("source", partial(self._feed, source)) for source in self._sources]
            ending.callback(self._stop_sources, feeding)
            self._housekeeping.warm_up()
            self._warn_of_missing_models()
            self._expect_talkgroups()
            self.recogniser.start()
            self._wait(self._channels.all_started, _SOURCES_START_WITHIN_S)
            self._channels.say_ready()
            workers = self._start_workers()
            try:
                self._wait(self._input_ended.is_set)
                self._stop_sources(feeding)
                self._wait(self._drained)
                self.stop.clear()  # a second Ctrl-C cuts the last wait short
                self._wait(lambda: self._drained() and not len(self._writer), FINISH_WITHIN_S)
            finally:
                self._workers_stop.set()
                self._saved.set()
                _join(workers, 5.0)
            self._finish()

    def _start_workers(self) -> list[threading.Thread]:
        housekeeping, log = self._housekeeping, self._journal.log
        return [
            self._repeat("spotter", lambda: self._spotting.step(self._transcription.in_hand), rest_s=0.04),
            self._repeat("transcriber", self._transcription.step, rest_s=0.2, woken_by=self._saved),
            self._repeat("alarm check", self.alarms.show_overdue, rest_s=0.1),
            self._repeat("timers", housekeeping.fire_timers, rest_s=0.25),
            self._repeat("log check", housekeeping.check_log, rest_s=0.25),
            self._repeat("disk check", housekeeping.check_disk, rest_s=1.0),
            self._repeat("silence check", self._channels.check_silence, rest_s=0.5),
            self._repeat("clock check", housekeeping.check_clock, rest_s=5.0),
            self._repeat("retention", lambda: sweep(log, self._setup.config.retention) > 0, rest_s=3600.0),
        ]

    def _warn_of_missing_models(self) -> None:
        lacks_gate = self._setup.config.engine == "watchdesk" and find_model(GATE_MODEL) is None
        self._warnings = (GATE_MISSING,) * lacks_gate + (text_encoder.MISSING,) * (text_encoder.load() is None)
        for warning in self._warnings:
            self._display.warn(warning)

    def _expect_talkgroups(self) -> None:
        config = self._setup.config
        recorders = [each.name for each in config.channels if kind_of(each.source) in ("folder", "UDP port")]
        recorders += [UPLOAD] * bool(config.upload.key_in_force() and config.console.port is not None)
        with suppress(*STORAGE_ERRORS):
            sources = evidence.sources_since(self._journal.log, CLOCK.seconds() - _TALKGROUPS_KEPT_S)
            self._channels.expect_talkgroups(sources, recorders)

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
                    if not isinstance(error, STORAGE_ERRORS) or not self._writer.is_stuck:  # that has its own fault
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
                source.run(SourceSink(self.sink, source.channels), self._sources_stop)
            except Exception as error:
                # Only the type: the text of an unforeseen error could hold a stream's password.
                for channel in source.channels:
                    self.sink.lost(channel, f"The input failed ({type(error).__name__}) and is being restarted.")
                self._sources_stop.wait(5 * _RETRY_AFTER_S)
            else:
                self.input_failed |= not self._sources_stop.is_set() and any(
                    map(self._channels.is_lost, source.channels)
                )
                self._input_ended.set()
                return

    def _stop_sources(self, feeding: list[threading.Thread]) -> None:
        self._sources_stop.set()
        _join(feeding, 3.0)
        feeding.clear()
        self.sink.flush()

    def _drained(self) -> bool:
        return self._backlog.is_drained()

    def _finish(self) -> None:
        self.alarms.show_overdue()
        self._housekeeping.fire_timers()
        if lost := self._backlog.held_count():
            why = (self._writer.trouble() or "").partition(" Alerts go on")[0]
            self._display.warn(f"{counted(lost, 'transmission')} could not be written to the log. {why}".strip())
        with suppress(*STORAGE_ERRORS):
            if left := sum(waiting.count for waiting in self._backlog.waiting().values()):
                said = f"{counted(left, 'saved transmission')} will be transcribed when `listen` next starts."
                self._display.warn(said)

    def _wait(self, done: Callable[[], bool], at_most_s: float = float("inf")) -> None:
        deadline = time.monotonic() + at_most_s
        # Polled, because a signal handler sets `stop` on this thread and must not find its lock held.
        while not self.stop.is_set() and not done() and time.monotonic() < deadline:
            time.sleep(0.05)

    def _tell_of_workers(self, usable: bool, message: str) -> None:
        (self._faults.end if usable else self._faults.begin)("workers", message)

    def _show_unstored(self, record: Record) -> None:
        before = self._printed.get((record.type, record.id))
        if isinstance(record, AlertRecord | SourceRecord):
            self._printed[record.type, record.id] = record
        self._display.show([Change(0, record, live=True, before=before)])

    def _show_stored(self, changes: Sequence[Change]) -> None:
        self._notifier.wake()
        news = []
        for change in changes:
            printed = self._printed.pop((change.record.type, change.record.id), None)
            if not isinstance(printed, SourceRecord):
                news.append(replace(change, before=printed) if printed else change)
        self._display.show(news)


def _thread(name: str, work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, name=name, daemon=True)
    thread.start()
    return thread


def _join(threads: Sequence[threading.Thread], within_s: float) -> None:
    deadline = time.monotonic() + within_s
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))
