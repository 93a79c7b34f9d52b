"""Recordings and transcripts, through the pipeline."""

import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cache, partial
from pathlib import Path

from models.audio import Block, Call, Samples
from models.errors import WatchdeskError
from models.progress import Progress
from models.traffic import Hearing, Transmission
from monitor.config.file import Setup
from monitor.pipeline.cutter import Cut, Cutter, cut_call
from monitor.pipeline.first_pass import FirstPass, LocalWorkers, offer_all, open_workers
from monitor.pipeline.intake import Intake, Kept
from monitor.pipeline.recogniser import Fetch, Load, Recogniser, sound_of, unreadable, whisper
from monitor.store import evidence
from monitor.store.backlog import Backlog
from monitor.store.journal.journal import Journal, Listener
from monitor.store.log import Log
from recordings.files import FileOptions, Recording, find_recordings, open_recording
from recordings.overlaps import Overlaps
from recordings.recording import TranscriptRecording
from recordings.transcript import TranscriptLine

_LINES_A_TRANSACTION = 500  # more would keep a live run on the same log waiting
_LANES = 2


@dataclass
class Outcome:
    added: int = 0
    known: int = 0  # in the log already
    failures: list[str] = field(default_factory=list)


class Replay:
    """Saves the transmissions of all the files, and then hears them in air order across files and channels."""

    def __init__(
        self,
        journal: Journal,
        fetch: Callable[[], Load],
        workers: FirstPass | None,
        *,
        progress: Progress = lambda *_: None,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._journal, self._progress, self._warn = journal, progress, warn
        self._first_pass = workers or LocalWorkers(_LANES, lambda samples: self._recogniser().result().hear(samples))
        self._fetch = cache(fetch)
        self._loader = ThreadPoolExecutor(1, "model loader")
        self._loading: Future[Recogniser] | None = None
        self._backlog = Backlog(journal.log, uuid.uuid4().hex)
        self._intake = Intake(journal.log, journal.profile, self._backlog)
        self._overlaps = Overlaps()
        self._outcome = Outcome()
        self._heard = 0

    def run(self, paths: Sequence[Path], options: FileOptions) -> Outcome:
        files = find_recordings(paths, options)
        for number, path in enumerate(files):
            if len(files) > 1:
                self._progress("Reading files", number, len(files))
            try:
                recording = open_recording(path, options)
            except WatchdeskError as error:
                self._fail(str(error))
                continue
            if not isinstance(recording, TranscriptRecording):
                self._fetch()  # a model that cannot be had stops the run at once, not after hours of cutting
            # A start that is only a guess cannot place a file among others, so such a file is heard by itself.
            alone = recording.time_basis != "air"
            if alone:
                self._hear_backlog()
            self._save(recording, show_progress=len(files) == 1)
            if alone:
                self._hear_backlog()
            if options.start and recording.time == options.start and recording.duration_s:
                options = replace(options, start=options.start + timedelta(seconds=recording.duration_s))
        self._hear_backlog()
        return self._outcome

    def close(self) -> None:
        self._first_pass.close()
        self._loader.shutdown()

    def _recogniser(self) -> Future[Recogniser]:
        """It loads while the sound is being cut."""
        if self._loading is None:
            self._loading = self._loader.submit(self._fetch())
        return self._loading

    def _save(self, recording: Recording, *, show_progress: bool) -> None:
        cutters: dict[str, Cutter] = defaultdict(lambda: Cutter(_keys_of(recording), recording.origin))
        lines: list[TranscriptLine] = []
        repeated_s = self._overlaps.repeated_s(recording)

        def new(cuts: list[Cut]) -> list[Cut]:
            repeated_until = recording.time + timedelta(seconds=repeated_s)
            return [cut for cut in cuts if not repeated_s or cut.transmission.time >= repeated_until]

        try:
            for item in recording.read():
                if isinstance(item, Block):
                    self._save_cuts(new(cutters[item.channel].feed(item)))
                    if show_progress:
                        done, length = (item.time - recording.time).total_seconds(), recording.duration_s
                        self._progress("Cutting (seconds)", int(done), int(length) if length else None)
                elif isinstance(item, Call):
                    self._save_cuts(cut_call(item))
                else:
                    lines.append(item)
                    if len(lines) == _LINES_A_TRANSACTION:
                        self._save_lines(lines)
        except WatchdeskError as error:
            self._fail(str(error))
        self._save_lines(lines)
        for cutter in cutters.values():
            self._save_cuts(new(cutter.flush()))
        for warning in recording.warnings:
            self._warn(warning)

    def _save_cuts(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            kept = self._intake.keep(cut.key, cut.transmission, cut.samples)
            self._count(kept)
            if kept.fresh:
                self._recogniser()

    def _save_lines(self, lines: list[TranscriptLine]) -> None:
        with self._journal.log.writing():
            for line in lines:
                self._count(self._intake.keep(line.key, line.transmission, hearing=line.hearing))
        lines.clear()

    def _count(self, kept: Kept) -> None:
        if kept.fresh:
            self._outcome.added += 1
        else:
            self._outcome.known += 1

    def _hear_backlog(self) -> None:
        log = self._journal.log
        while numbers := self._backlog.in_air_order(_LINES_A_TRANSACTION):
            in_words: list[Transmission] = []
            for place, number in enumerate(numbers):
                transmission = evidence.transmission(log, number)
                assert transmission is not None  # the backlog's foreign key sees to that
                if evidence.is_heard(log, transmission.id):
                    in_words.append(transmission)
                    continue
                self._take_lines(in_words)
                self._progress("Transcribing", self._heard, self._outcome.added)
                offer_all(self._first_pass, log, numbers[place : place + self._first_pass.depth])
                self._hear_clip(transmission)
                self._heard += 1
            self._take_lines(in_words)

    def _take_lines(self, transmissions: list[Transmission]) -> None:
        if not transmissions:
            return
        self._journal.expected(transmissions[0].time)  # loads the board and the parser outside the write lock
        self._journal.hear_all(transmissions)
        self._heard += len(transmissions)
        self._progress("Reading lines", self._heard, self._outcome.added)
        transmissions.clear()

    def _hear_clip(self, transmission: Transmission) -> None:
        samples = sound_of(self._journal.log, transmission.id)
        self._journal.hear(transmission, unreadable() if samples is None else self._hearing(transmission, samples))

    def _hearing(self, transmission: Transmission, samples: Samples) -> Hearing:
        expected, recogniser = self._journal.expected(transmission.time), self._recogniser().result()
        first = self._first_pass.collect(transmission.id)
        try:
            first = first or recogniser.hear(samples)
            return recogniser.settle(samples, first, expected)
        except (WatchdeskError, MemoryError):
            raise  # the clip is not to blame, so it waits for the next run
        except Exception as error:  # ONNX Runtime's errors have no narrower base
            self._fail(
                f"The recogniser failed on transmission {transmission.id} of {transmission.origin} ({error}). "
                f"It is logged as {'first heard' if first else 'unreadable'}; listen to its clip."
            )
        # The spotter may still work, and then an emergency is not missed.
        with suppress(Exception):
            return first or unreadable(recogniser.spot(samples))
        return unreadable()

    def _fail(self, message: str) -> None:
        self._outcome.failures.append(message)
        self._warn(message)


def replay_files(
    setup: Setup,
    paths: Sequence[Path],
    options: FileOptions,
    listener: Listener,
    *,
    progress: Progress = lambda *_: None,
    warn: Callable[[str], None] = lambda _: None,
    notify: bool = False,
    fetch: Fetch | None = None,
) -> Outcome:
    profile = setup.profile
    with Log(setup.data) as log, ExitStack() as ending:
        log.expect_much_writing()
        journal = Journal(log, profile, notify=notify)
        journal.subscribe(listener)
        if notify:
            from monitor.notify import notifying

            ending.enter_context(notifying(setup, journal))
        workers = open_workers(setup, lambda _, message: warn(message), live=False)
        fetch = fetch or partial(whisper, lanes=1 if workers else _LANES)
        replay = Replay(journal, partial(fetch, setup, progress), workers, progress=progress, warn=warn)
        ending.callback(replay.close)
        return replay.run(paths, options)


def _keys_of(recording: Recording) -> Callable[[str, datetime], str]:
    """A copy of a file is the same traffic, unless it is known to have been on the air at another time."""
    start = f"{recording.time.timestamp():.0f}" if recording.time_basis == "air" else ""

    def key(channel: str, time: datetime) -> str:
        offset_s = (time - recording.time).total_seconds()
        return f"file:{recording.key[:32]}:{start}:{channel}:{offset_s:.2f}"

    return key
