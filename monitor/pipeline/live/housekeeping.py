"""What a live run does by the clock: timers, and keeping an eye on the disk and on the clock itself."""

import shutil
from concurrent.futures import wait

from models.times import CLOCK, from_epoch, now
from monitor.config.file import Setup
from monitor.pipeline.live.faults import Faults
from monitor.pipeline.live.live_backlog import LiveBacklog
from monitor.pipeline.live.log_writer import LogWriter
from monitor.pipeline.live.sink import LiveSink
from monitor.store.journal.journal import Journal
from parsers.parser import parser_for

LOW_DISK_BYTES = 200 * 1024 * 1024
CLOCK_STEP_S = 60.0


class Housekeeping:
    def __init__(
        self, setup: Setup, journal: Journal, writer: LogWriter, backlog: LiveBacklog, sink: LiveSink, faults: Faults
    ) -> None:
        self._setup, self._journal, self._writer = setup, journal, writer
        self._backlog, self._sink, self._faults = backlog, sink, faults

    def warm_up(self) -> None:
        """Rebuild the board and load the parser now, so that the first alert does not wait for them."""
        rebuilt = self._writer.submit(lambda: self._journal.expected(now()))
        parser_for(self._journal.profile).parse("Engine 1 on scene with nothing showing")
        while not rebuilt.done() and self._writer.trouble() is None:
            wait([rebuilt], 0.05)

    def fire_timers(self) -> None:
        """Only up to the first transmission that is not yet heard, since it may be the answer that a timer wants."""
        if len(self._writer):
            return
        # In the order that a transmission moves, so that one on its way from the air to the backlog is seen.
        times = [self._sink.traffic_time(), *(cut.transmission.time for cut in self._sink.open_transmissions())]

        def advance() -> None:
            # An empty transaction shows whether the log could be written, though the air is quiet.
            with self._journal.log.writing():
                earliest = self._backlog.earliest()
            self._journal.advance(min([*times, earliest] if earliest else times))

        if self._writer.wait(fired := self._writer.submit(advance)):
            fired.result()

    def check_log(self) -> None:
        if trouble := self._writer.trouble():
            self._faults.begin("log", trouble)
        elif not self._backlog.held_count():
            self._faults.end("log", "The log is being written again, and the traffic that was held is in it.")

    def check_disk(self) -> None:
        data = self._setup.data.absolute()
        free = shutil.disk_usage(next(path for path in (data, *data.parents) if path.exists())).free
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
