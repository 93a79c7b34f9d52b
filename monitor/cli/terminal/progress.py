"""Showing that long work is getting on."""

import time

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeRemainingColumn

from models.printing import printable

_PLAIN_LINE_EVERY_S = 15.0


class ProgressBar:
    """A bar on a terminal. Anywhere else, a plain line now and then."""

    def __init__(self, console: Console | None = None) -> None:
        self._console = console or Console(stderr=True)
        self._bar: Progress | None = None
        self._task: tuple[str, TaskID] | None = None
        self._said_at = time.monotonic()

    def __call__(self, label: str, done: int, total: int | None) -> None:
        label = printable(label)
        if total and total > 10_000_000:
            label, done, total = f"{label} (MB)", done // 2**20, total // 2**20
        if self._console.is_terminal:
            self._draw(label, done, total)
        elif time.monotonic() - self._said_at > _PLAIN_LINE_EVERY_S:
            self._said_at = time.monotonic()
            self._console.out(f"{label}: {done}{f' of {total}' if total else ''}", highlight=False)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar = self._task = None

    def _draw(self, label: str, done: int, total: int | None) -> None:
        if self._bar is None:
            columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
            self._bar = Progress(
                *columns,
                TimeRemainingColumn(),
                console=self._console,
                transient=True,
                redirect_stdout=False,
                refresh_per_second=4,
            )
            self._bar.start()
        if self._task is None or self._task[0] != label:
            if self._task:
                self._bar.remove_task(self._task[1])
            self._task = label, self._bar.add_task(label, total=total)
        self._bar.update(self._task[1], completed=done, total=total)
