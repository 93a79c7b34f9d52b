"""Listening for emergencies ahead of the transcript: in open transmissions, then in those that wait.

A check costs about as much as a transcript, so the gate says when to make one. With no gate they are made by the
clock, and when the recogniser is busy each stretch of sound gets only one. The transcriber gets a turn between checks:
it too finds emergencies.
"""

import time
from collections import OrderedDict
from dataclasses import dataclass
from functools import partial

from asr.gate import HOP_S, SHORTEST_S, WINDOW_S
from models.audio import RATE, Samples
from models.traffic import Spot, Transmission
from monitor.pipeline.cutter import Cut
from monitor.pipeline.live.alarms import AlarmPath
from monitor.pipeline.live.live_backlog import LiveBacklog, Name, name_of
from monitor.pipeline.live.sink import LiveSink
from monitor.pipeline.live.supervised_recogniser import SupervisedRecogniser
from monitor.pipeline.recogniser import Screener
from monitor.recognition.transcriber import next_spot_at, spot_window_s

# A clip that is transcribed sooner than this gains nothing from being screened first.
_SCREEN_AFTER_S, _GATE_AFTER_S = 5.0, 1.0
# Windows share this much, so that a phrase is whole in one of them.
_OVERLAP_S = 1.5
_TRANSCRIBERS_SHARE = 0.5  # of the time that a check took
_MOST_REMEMBERED = 1000
_DONE = float("inf")
_A_WORD_S = 0.5


@dataclass(slots=True)
class _Checks:
    """What the checks of an open transmission have found so far."""

    checked_s: float = 0.0  # how long it was at the last one
    read_back: int = 0  # the samples that it had when a read-back was spotted in it
    promising: bool = False  # the last one found something, sure or not
    held_back: bool = False  # the last one was sure, but of a phrase that may have been cut short
    gated_s: float = 0.0  # how long it was when the gate last listened
    hit: bool = False  # the gate has heard something since the last check

    def due_at(self, sparing: bool, *, gated: bool) -> float:
        if gated and not self.held_back:
            return self.checked_s + (HOP_S if self.promising else _A_WORD_S) if self.hit else _DONE
        if self.held_back or (self.promising and not sparing and self.checked_s < spot_window_s):
            return self.checked_s + _A_WORD_S
        if sparing and self.checked_s:
            return self.checked_s + spot_window_s - _OVERLAP_S
        return next_spot_at(self.checked_s)

    def urgency(self, length_s: float) -> tuple[bool, bool, float]:
        """One that has not been checked at all goes early: most emergency calls lead with the word."""
        return self.held_back, not self.checked_s, length_s - self.checked_s


class Spotting:
    def __init__(
        self, alarms: AlarmPath, backlog: LiveBacklog, sink: LiveSink, recogniser: SupervisedRecogniser
    ) -> None:
        self._alarms, self._backlog, self._sink, self._recogniser = alarms, backlog, sink, recogniser
        self._open: dict[str, _Checks] = {}  # by key
        self._covered: OrderedDict[Name, float] = OrderedDict()  # seconds checked, with no gap
        self._waiting_first = False
        self._is_gated = False  # known once the recogniser has been asked

    def step(self, being_heard: Transmission | None) -> bool:
        """Check one window of sound. False if there was nothing to check."""
        busy, began = len(self._backlog.next_to_hear(2)) > 1, time.monotonic()  # one is merely in hand
        # They take turns, so that busy air cannot keep a waiting Mayday from being found.
        checks = [partial(self._check_open, busy), partial(self._screen_waiting, being_heard)]
        self._waiting_first = not self._waiting_first
        checked = any(check() for check in (reversed(checks) if self._waiting_first else checks))
        if checked and busy:
            time.sleep(min(1.0, _TRANSCRIBERS_SHARE * (time.monotonic() - began)))
        return checked

    def _check_open(self, busy: bool) -> bool:
        cuts = self._sink.open_transmissions()
        before, self._open = self._open, {cut.key: self._open.get(cut.key) or _Checks() for cut in cuts}
        for key, ended in before.items():
            if (ended.held_back or (ended.hit and self._is_gated)) and key not in self._open:
                self._check_ending(key, ended.checked_s if ended.held_back else ended.gated_s)
        sparing = busy or len(cuts) > 1
        for cut in cuts:
            self._gate(cut, self._open[cut.key])
        due_at = {cut.key: self._open[cut.key].due_at(sparing, gated=self._is_gated) for cut in cuts}
        due = [cut for cut in cuts if cut.transmission.duration_s >= due_at[cut.key]]
        if not due:
            return False
        cut = max(due, key=lambda cut: self._open[cut.key].urgency(cut.transmission.duration_s))
        known, length_s = self._open[cut.key], cut.transmission.duration_s
        # What was held back must still be whole in the window.
        window_s = spot_window_s + (min(length_s - known.checked_s, spot_window_s) if known.held_back else 0)
        spots = self._spots(cut.samples[known.read_back :][-int(window_s * RATE) :])
        sure = _sure(spots)
        known.checked_s, known.promising, known.hit = length_s, bool(spots), False
        known.held_back = not known.held_back and _may_be_cut_short(sure)
        if known.held_back:
            return True
        if sure:
            self._sink.alert_early(cut, sure)
            if all(spot.refers_back for spot in sure):
                # A second caller may yet break in. A window that cut "copy your" from "Mayday" would pass for one.
                known.read_back, known.promising = len(cut.samples), False
            else:
                known.checked_s = _DONE
        elif length_s - window_s <= self._resume_at(cut.transmission) + _OVERLAP_S / 3:
            self._cover(cut.transmission, length_s)
        return True

    def _gate(self, cut: Cut, known: _Checks) -> None:
        length_s = cut.transmission.duration_s
        if known.checked_s == _DONE or known.hit or length_s < max(SHORTEST_S, known.gated_s + HOP_S):
            return
        unheard_s = min(length_s - known.gated_s, spot_window_s)
        window_s = WINDOW_S + max(0.0, unheard_s - _A_WORD_S)
        known.hit = self._screen(cut.samples[known.read_back :][-int(window_s * RATE) :])
        if self._is_gated and not known.hit and length_s - unheard_s <= self._resume_at(cut.transmission) + _OVERLAP_S:
            self._cover(cut.transmission, length_s)
        known.gated_s = length_s

    def _screen(self, samples: Samples) -> bool:
        """Whether the sound is worth a check. With no gate, any is."""
        verdict = self._recogniser.use(
            lambda engine: engine.screen(samples) if isinstance(engine, Screener) else None, proves_health=False
        )
        self._is_gated = verdict is not None
        return verdict is not False

    def _check_ending(self, key: str, held_back_at_s: float) -> None:
        """It closed before a check that was due, and must not lose its place for that."""
        transmission = self._backlog.closed(key)
        samples = self._backlog.sound(transmission) if transmission else None
        start = max(0, int((held_back_at_s - spot_window_s) * RATE))
        if transmission and samples is not None and (sure := _sure(self._spots(samples[start:]))):
            self._alarms.spot(transmission, sure)

    def _screen_waiting(self, being_heard: Transmission | None) -> bool:
        waiting = self._backlog.unscreened(_GATE_AFTER_S if self._is_gated else _SCREEN_AFTER_S, 2)
        transmission = next(
            (each for each in waiting if not being_heard or name_of(each) != name_of(being_heard)), None
        )
        if transmission is None:
            return False
        start_s = self._resume_at(transmission)
        end_s = start_s + spot_window_s
        self._cover(transmission, end_s)
        samples = self._backlog.sound(transmission)
        if samples is not None and (sure := self._sure_in_window(samples[int(start_s * RATE) :])):
            self._alarms.spot(transmission, sure)
        elif samples is None or end_s >= transmission.duration_s:
            self._backlog.mark_screened(transmission, emergency=False)
        return True

    def _sure_in_window(self, rest: Samples) -> tuple[Spot, ...]:
        """From the first window of what is left of a whole clip."""
        window = int(spot_window_s * RATE)
        sure = _sure(self._spots(rest[:window])) if len(rest) and self._screen(rest[:window]) else ()
        if len(rest) > window and _may_be_cut_short(sure):
            return _sure(self._spots(rest[: window + int(_OVERLAP_S * RATE)]))
        return sure

    def _resume_at(self, transmission: Transmission) -> float:
        return max(0.0, self._covered.get(name_of(transmission), 0.0) - _OVERLAP_S)

    def _cover(self, transmission: Transmission, until_s: float) -> None:
        self._covered[name_of(transmission)] = until_s
        if len(self._covered) > _MOST_REMEMBERED:
            self._covered.popitem(last=False)

    def _spots(self, samples: Samples) -> tuple[Spot, ...]:
        return self._recogniser.use(lambda recogniser: recogniser.spot(samples), proves_health=False)


def _sure(spots: tuple[Spot, ...]) -> tuple[Spot, ...]:
    """A `possible` waits for the transcript, so that it is not announced twice."""
    return tuple(spot for spot in spots if spot.level == "emergency")


def _may_be_cut_short(sure: tuple[Spot, ...]) -> bool:
    """Half of "code 2050" is "code 20", so such a phrase waits for a little more sound. A Mayday never waits."""
    return bool(sure) and all(spot.trailing and spot.kind != "mayday" for spot in sure)
