"""Standard output: a dispatcher's log, or JSON Lines."""

import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import tzinfo
from queue import Full, Queue

from rich.console import Console, RenderableType
from rich.rule import Rule

from models.codec import to_json
from models.printing import complain
from models.records import AlertRecord, Record, TransmissionRecord
from models.times import local
from monitor.cli.terminal.lines import LogLine, render
from monitor.cli.terminal.progress import ProgressBar
from monitor.store.news import is_news
from monitor.store.versions import Change

_WIDTH_OF_A_FILE = 120


class Display:
    def __init__(self, *, as_json: bool, zone: tzinfo | None = None) -> None:
        self._as_json, self._zone = as_json, zone
        on_screen = sys.stdout.isatty()
        self._out = Console(highlight=False, width=None if on_screen else _WIDTH_OF_A_FILE)
        # The bar must share a console with the lines, or they are drawn over each other.
        self.progress = ProgressBar(self._out if on_screen and not as_json else None)
        self._styled = self._out.is_terminal
        self._heading = ""
        self._said_guessed = False
        self.emergencies = 0

    def show(self, changes: Sequence[Change]) -> None:
        for change in filter(is_news, changes):
            self.record(change.record, change.before, ring=change.live, body=change.body)

    def record(
        self, record: Record, before: Record | None = None, *, ring: bool = False, body: str | None = None
    ) -> None:
        sounds = isinstance(record, AlertRecord) and record.level == "emergency" and not record.repeat
        self.emergencies += sounds
        if self._as_json:
            sys.stdout.buffer.write((body or to_json(record)).encode() + b"\n")
            sys.stdout.buffer.flush()
            return
        record = replace(record, time=local(record.time, self._zone))
        if (lines := render(record, before)) is not None:
            if isinstance(record, TransmissionRecord):
                self._head(record)
            self.print(lines)
            if sounds and ring:
                self._out.bell()

    def print(self, lines: RenderableType) -> None:
        if isinstance(lines, LogLine) and not self._styled:
            print(lines, flush=True)  # many times quicker than Rich
        else:
            self._out.print(lines)

    def warn(self, message: str) -> None:
        self.progress.close()
        complain(message)

    def close(self) -> None:
        self.progress.close()

    def _head(self, record: TransmissionRecord) -> None:
        if (heading := f"{record.time:%A %Y-%m-%d (%Z)}") != self._heading:
            self._heading = heading
            self.print(Rule(heading, style="dim"))
        if record.time_basis != "air" and not self._said_guessed:
            self._said_guessed = True
            self._out.print("~ marks a time that is a guess: the recording does not say when it was made.", style="dim")


class BackgroundDisplay:
    """Prints from a thread of its own, so that a terminal or pipe that stops reading holds up no alert."""

    def __init__(self, display: Display, reader_gone: Callable[[], None]) -> None:
        self._display, self._reader_gone = display, reader_gone
        self._queue: Queue[Sequence[Change] | str | None] = Queue(maxsize=20_000)
        self._skipped = 0
        self._thread = threading.Thread(target=self._print, name="display", daemon=True)
        self._thread.start()

    def show(self, changes: Sequence[Change]) -> None:
        self._put(changes)

    def warn(self, message: str) -> None:
        self._put(message)

    def close(self) -> None:
        with suppress(Full):
            self._queue.put(None, timeout=5.0)
            self._thread.join(10.0)

    def _put(self, item: Sequence[Change] | str) -> None:
        try:
            self._queue.put_nowait(item)
        except Full:
            self._skipped += 1

    def _print(self) -> None:
        while (item := self._queue.get()) is not None:
            try:
                if skipped := self._skipped:
                    self._skipped -= skipped
                    self._display.warn(f"Output was not being read, so {skipped} entries are only in the log.")
                if isinstance(item, str):
                    self._display.warn(item)
                else:
                    self._display.show(item)
            except (BrokenPipeError, SystemExit):  # Rich turns the first into the second
                self._reader_gone()
            except OSError:
                self._skipped += 1  # output may go to the disk that has just filled
