"""Listening for emergencies ahead of the transcript: in open transmissions, then in those that wait.

A check costs about as much as a transcript. So when the recogniser is busy, each stretch of sound is checked once
rather than several times, and the transcriber gets a turn between checks: it too finds emergencies.
"""

import time
from collections import OrderedDict

from models.audio import RATE, Samples
from models.traffic import Spot, Transmission
from monitor.keeping.keeper import Keeper
from monitor.live.ears import Ears
from monitor.live.receiver import Receiver
from monitor.pipeline.recogniser import sound_of
from monitor.store import evidence
from monitor.store.backlog import Backlog
from monitor.transcriber import next_spot_at, spot_window_s

# A clip that is transcribed sooner than this gains nothing from being screened first.
_SCREEN_AFTER_S = 5.0
# Windows share this much, so that a phrase is whole in one of them.
_OVERLAP_S = 1.5
_TRANSCRIBERS_SHARE = 0.5  # of the time that a check took
_MOST_REMEMBERED = 1000
_DONE = float("inf")


class Spotting:
    def __init__(self, keeper: Keeper, backlog: Backlog, receiver: Receiver, ears: Ears) -> None:
        self._keeper, self._backlog, self._receiver, self._ears = keeper, backlog, receiver, ears
        self._last_check: dict[str, float] = {}  # by key: how long an open transmission was at its last check
        self._read_back: dict[str, int] = {}  # by key: the samples that it had when a read-back was spotted in it
        self._covered: OrderedDict[tuple[str, float], float] = OrderedDict()  # seconds checked, with no gap

    def step(self, being_heard: int | None) -> bool:
        """Check one window of sound. False if there was nothing to check."""
        busy, began = len(self._backlog.in_air_order(2)) > 1, time.monotonic()  # one is merely in hand
        checked = self._check_open(busy) or self._screen_waiting(being_heard)
        if checked and busy:
            time.sleep(min(1.0, _TRANSCRIBERS_SHARE * (time.monotonic() - began)))
        return checked

    def _check_open(self, busy: bool) -> bool:
        cuts = self._receiver.open_transmissions()
        self._last_check = {cut.key: self._last_check.get(cut.key, 0.0) for cut in cuts}
        self._read_back = {cut.key: self._read_back.get(cut.key, 0) for cut in cuts}
        sparing = busy or len(cuts) > 1
        due = [cut for cut in cuts if cut.transmission.duration_s >= _due_at(self._last_check[cut.key], sparing)]
        if not due:
            return False
        # One that has not been checked at all goes first: most emergency calls lead with the word.
        cut = max(due, key=lambda cut: (not (last := self._last_check[cut.key]), cut.transmission.duration_s - last))
        length_s = self._last_check[cut.key] = cut.transmission.duration_s
        if spots := self._sure_spots(cut.samples[self._read_back[cut.key] :][-int(spot_window_s * RATE) :]):
            self._receiver.alert_early(cut, spots)
            if all(spot.refers_back for spot in spots):
                # A second caller may yet break in. A window that cut "copy your" from "Mayday" would pass for one.
                self._read_back[cut.key] = len(cut.samples)
            else:
                self._last_check[cut.key] = _DONE
        elif length_s - spot_window_s <= self._resume_at(cut.transmission) + _OVERLAP_S / 3:
            self._cover(cut.transmission, length_s)
        return True

    def _screen_waiting(self, being_heard: int | None) -> bool:
        waiting = [number for number in self._backlog.unscreened(_SCREEN_AFTER_S, 2) if number != being_heard]
        transmission = evidence.transmission(self._keeper.log, waiting[0]) if waiting else None
        if transmission is None:
            return False
        start_s = self._resume_at(transmission)
        end_s = start_s + spot_window_s
        self._cover(transmission, end_s)
        samples = sound_of(self._keeper.log, transmission.id)
        window = None if samples is None else samples[int(start_s * RATE) : int(end_s * RATE)]
        if window is not None and len(window) and (spots := self._sure_spots(window)):
            self._receiver.alert(transmission, spots)
        elif window is None or end_s >= transmission.duration_s:
            self._backlog.mark_screened(transmission.id, emergency=False)
        return True

    def _resume_at(self, transmission: Transmission) -> float:
        return max(0.0, self._covered.get(_name(transmission), 0.0) - _OVERLAP_S)

    def _cover(self, transmission: Transmission, until_s: float) -> None:
        self._covered[_name(transmission)] = until_s
        if len(self._covered) > _MOST_REMEMBERED:
            self._covered.popitem(last=False)

    def _sure_spots(self, samples: Samples) -> tuple[Spot, ...]:
        """A `possible` waits for the transcript, so that it is not announced twice."""
        spots = self._ears.use(lambda recogniser: recogniser.spot(samples), proves_health=False)
        return tuple(spot for spot in spots if spot.level == "emergency")


def _due_at(last_check_s: float, sparing: bool) -> float:
    if sparing and last_check_s:
        return last_check_s + spot_window_s - _OVERLAP_S
    return next_spot_at(last_check_s)


def _name(transmission: Transmission) -> tuple[str, float]:
    """The same while it is open as once it is in the log."""
    return transmission.channel, transmission.time.timestamp()
