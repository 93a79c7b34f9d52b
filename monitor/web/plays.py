"""Noting who listened to which clip."""

import threading
import time

from monitor.review.handover import PLAY
from monitor.store import evidence
from monitor.store.log import Log
from monitor.web.background_writer import BackgroundWriter

# A browser asks for one clip in several pieces.
_SAME_PLAY_S = 5.0


class Plays:
    def __init__(self, log: Log, writer: BackgroundWriter) -> None:
        self._log, self._writer = log, writer
        self._lock = threading.Lock()
        self._recent: dict[tuple[str, int], float] = {}

    def note(self, by: str, transmission: int) -> None:
        """Returns at once: a busy or full disk must not delay the replay of a Mayday."""
        at = time.monotonic()
        with self._lock:
            self._recent = {play: then for play, then in self._recent.items() if at - then < _SAME_PLAY_S}
            if (by, transmission) in self._recent:
                return
            self._recent[by, transmission] = at
        self._writer.write(lambda: evidence.add_action(self._log, by, PLAY, transmission))
