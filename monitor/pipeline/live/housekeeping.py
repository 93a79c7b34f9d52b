"""What a live run does by the clock: timers, and keeping an eye on the disk and on the clock itself."""

import shutil
from contextlib import suppress

from models.times import CLOCK, from_epoch, now
from monitor.config.file import Setup
from monitor.pipeline.live.faults import STORAGE_ERRORS, Faults
from monitor.pipeline.live.overflow import Overflow
from monitor.pipeline.live.sink import LiveSink
from monitor.store.backlog import Backlog
from monitor.store.journal.journal import Journal

LOW_DISK_BYTES = 200 * 1024 * 1024
CLOCK_STEP_S = 60.0


class Housekeeping:
    def __init__(
        self, setup: Setup, journal: Journal, backlog: Backlog, sink: LiveSink, overflow: Overflow, faults: Faults
    ) -> None:
        self._setup, self._journal, self._backlog = setup, journal, backlog
        self._sink, self._overflow, self._faults = sink, overflow, faults

    def warm_up(self) -> None:
        """Rebuild the board and load the parser now, so that the first alert does not wait for them."""
        with suppress(*STORAGE_ERRORS):
            self._journal.expected(now())

    def fire_timers(self) -> None:
        """Only up to the first transmission that is not yet heard, since it may be the answer that a timer wants."""
        if len(self._overflow):
            return
        # In the order that a transmission moves, so that one on its way from the air to the backlog is seen.
        times = [self._sink.traffic_time()]
        times += [cut.transmission.time for cut in self._sink.open_transmissions()]
        if (earliest := self._backlog.earliest()) is not None:
            times.append(from_epoch(earliest))
        self._journal.advance(min(times))

    def check_disk(self) -> None:
        self._overflow.retry()
        free = shutil.disk_usage(self._setup.data).free
        if free < LOW_DISK_BYTES:
            self._faults.begin("space", f"Only {free // 2**20} MB is free on the disk that holds the log. Free some.")
        elif free > 2 * LOW_DISK_BYTES:
            self._faults.end("space", "There is room on the disk again.")

    def check_clock(self) -> None:
        behind_s = CLOCK.behind_s()
        if behind_s > CLOCK_STEP_S and self._nothing_is_timed():
            CLOCK.catch_up()
        elif abs(behind_s) > CLOCK_STEP_S:
            self._faults.begin(
                "clock",
                f"The computer's clock was moved by {behind_s:+.0f} s. The log keeps to the earlier clock, so that "
                "order and timers hold. If the new time is right, restart Watchdesk at a quiet moment.",
            )
        else:
            self._faults.end("clock", "The log's clock agrees with the computer's again.")

    def _nothing_is_timed(self) -> bool:
        """Whether a jump to the computer's time would set off no timer."""
        after_jump = from_epoch(CLOCK.seconds() + CLOCK.behind_s())
        due = self._journal.next_due(after_jump)
        return due is None or due > after_jump
