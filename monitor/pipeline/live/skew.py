"""Noticing a recorder whose clock is slow, from how long after their stated time its calls arrive."""

import time
from collections.abc import Callable

from models.names import UPLOAD
from models.times import now
from models.traffic import Transmission
from monitor.pipeline.live.faults import Faults

LATE_AFTER_S = 120.0
# Recorders have given up sending a call again by then.
_SLOW_AFTER_S = 600.0
_STEADY_OVER_S = 10.0


def age_s(transmission: Transmission) -> float:
    """How long ago it ended, by its own time."""
    return (now() - transmission.time).total_seconds() - transmission.duration_s


class Skew:
    def __init__(self, faults: Faults, warn: Callable[[str], None]) -> None:
        self._faults, self._warn = faults, warn
        self._late: dict[str, tuple[float, float]] = {}  # by source: when a late call came, and how late
        self._slow: set[str] = set()

    def is_slow(self, source: str) -> bool:
        return source in self._slow

    def note(self, transmission: Transmission) -> None:
        source, late_s, arrived = transmission.source, age_s(transmission), time.monotonic()
        if late_s < _SLOW_AFTER_S:
            self._late.pop(source, None)
            self._slow.discard(source)
            self._faults.end(f"skew:{source}", f"Calls from {source} arrive on time again.")
            return
        earlier = self._late.get(source)
        passed_s = arrived - earlier[0] if earlier else 0.0
        # A backlog that is being caught up with gets younger from call to call. A slow clock stays as slow.
        steady = earlier is not None and passed_s > _STEADY_OVER_S and abs(late_s - earlier[1]) < passed_s / 2
        if earlier is None or passed_s > _STEADY_OVER_S:
            self._late[source] = arrived, late_s
        said = (
            f"Calls from {source or transmission.channel} arrive {late_s / 60:.0f} min after their stated time. Unless "
            "it is catching up, the recorder's clock is slow or `zone` is wrong. Emergencies are timed from arrival."
        )
        if steady or source == UPLOAD:
            self._slow.add(source)
            self._faults.begin(f"skew:{source}", said)
        elif earlier is None:
            self._warn(said)
