"""When the live spotter checks, and when it sounds."""

import time
from datetime import timedelta

import numpy as np
import pytest

from models.audio import RATE, Block, Call
from models.times import now
from models.traffic import Spot
from monitor.pipeline import recogniser
from monitor.pipeline.live import spotting
from tests.commands import of_type, until
from tests.live_service import Held, listening
from tests.scripted import MAYDAY, Scripted, silence, voice, words_in


def words_by_quarter_second(samples):
    return [words_in(part) for part in np.array_split(samples, max(1, len(samples) // 4000))]


def test_while_clips_wait_the_spotter_checks_each_stretch_once_and_still_finds_a_late_mayday(tmp_path):
    lengths = []

    class Counting(Held):
        def spot(self, samples):
            lengths.append(len(samples) / RATE)
            return super().spot(samples[-RATE:])

    recogniser = Counting()
    with listening(tmp_path, lambda: recogniser) as live:
        live.call("Engine 1 responding", "tac 1")
        until(recogniser.reached.is_set)
        live.call("Engine 4 responding", "tac 2")
        start = now() - timedelta(seconds=12)
        sound = np.concatenate([silence(1), voice("Engine 2 responding", 4.4), voice(MAYDAY, 5.6)])
        for tenth, block in enumerate(np.split(sound, 110)):
            live.receiver.block(Block("dispatch", start + timedelta(seconds=tenth / 10), block))
            time.sleep(0.06)
        live.until("alert", kind="mayday")
        checks = sum(seconds > 1.3 for seconds in lengths)  # the two short calls apart
        recogniser.go.set()
    assert checks <= 3


@pytest.mark.parametrize(("ending", "emergencies"), [("Engine 2 responding", 1), (MAYDAY, 2)])
def test_a_long_read_back_does_not_sound_again_but_a_caller_who_breaks_in_does(tmp_path, ending, emergencies):
    copies = "Engine 3, Command copies your Mayday"

    class InOrder(Scripted):
        def spot(self, samples):
            words = words_by_quarter_second(samples)
            if MAYDAY not in words or MAYDAY in words[-2:]:  # a word is known once it has ended
                return ()
            return (Spot("mayday", "emergency", "mayday", 0.0, copies in words[: words.index(MAYDAY)]),)

    with listening(tmp_path, InOrder) as live:
        live.call(MAYDAY, ago_s=20)
        live.until("transmission")
        start = now() - timedelta(seconds=14)
        talk = voice("Engine 2 responding", 4)
        parts = [silence(1), voice(copies, 0.5), voice(MAYDAY, 1.5), talk, voice(ending, 1), talk]
        for tenth, block in enumerate(np.split(np.concatenate(parts), 120)):
            live.receiver.block(Block("dispatch", start + timedelta(seconds=tenth / 10), block))
            time.sleep(0.03)
        until(lambda: len({alert["emergency"] for alert in of_type(live.records, "alert")}) >= emergencies)
        assert len({alert["emergency"] for alert in of_type(live.records, "alert")}) == emergencies


CUT, OTHER = "Engine 5 on scene", "Engine 2 responding"


class Cutting(Held):
    """It takes CUT for an emergency, unless OTHER follows it. So it is with "firefighter down" and "town"."""

    def __init__(self, kind="distress"):
        super().__init__()
        self.kind, self.checks = kind, []

    def spot(self, samples):
        words = words_by_quarter_second(samples)
        self.checks.append(len(samples) / RATE)
        found = CUT in words and OTHER not in words[words.index(CUT) :]
        return (Spot(self.kind, "emergency", "phrase", 0.0, trailing=True),) if found else ()


class Feed:
    def __init__(self, live):
        self._live, self._time = live, now() - timedelta(seconds=10)
        self.send(silence(2))

    def send(self, samples, ends=False):
        self._live.receiver.block(Block("dispatch", self._time, samples, ends=ends))
        self._time += timedelta(seconds=len(samples) / RATE)


def alerts_after(recogniser, live, checks):
    """A later emergency on another channel shows that the spotter has acted on all its earlier checks."""
    until(lambda: len(recogniser.checks) >= checks)
    live.call(CUT, "tac 1")
    live.until("alert", channel="tac 1")
    return of_type(live.records, "alert", channel="dispatch")


@pytest.mark.parametrize("ends", [False, True])
@pytest.mark.parametrize(("then", "alerts"), [(OTHER, 0), (CUT, 1)])
def test_a_phrase_at_the_cut_is_checked_again_ahead_of_the_backlog(tmp_path, monkeypatch, then, alerts, ends):
    monkeypatch.setattr(spotting, "_SCREEN_AFTER_S", 0)
    recogniser = Cutting()
    with listening(tmp_path, lambda: recogniser) as live:
        feed = Feed(live)
        feed.send(np.concatenate([voice(OTHER, 1), voice(CUT, 1)]))
        until(lambda: recogniser.checks)
        feed.send(voice(then, 0.7), ends)
        if ends:  # it is in the transcriber's hands, so it is not screened
            until(recogniser.reached.is_set)
        else:
            live.call(OTHER, "tac 2")
        assert len(alerts_after(recogniser, live, 2)) == alerts
        recogniser.go.set()


def test_a_mayday_at_the_cut_does_not_wait(tmp_path):
    recogniser = Cutting("mayday")
    with listening(tmp_path, lambda: recogniser) as live:
        Feed(live).send(np.concatenate([voice(OTHER, 1), voice(CUT, 1)]))
        live.until("alert", kind="mayday")
        assert len(recogniser.checks) == 1
        recogniser.go.set()


@pytest.mark.parametrize(("then", "alerts"), [(OTHER, 0), (CUT, 1)])
def test_the_edge_of_a_window_makes_no_emergency_in_a_clip_that_waits(tmp_path, monkeypatch, then, alerts):
    monkeypatch.setattr(spotting, "_SCREEN_AFTER_S", 0)
    recogniser = Cutting()
    with listening(tmp_path, lambda: recogniser) as live:
        live.call(OTHER, "tac 2", ago_s=20)
        until(recogniser.reached.is_set)
        sound = np.concatenate([voice(OTHER, 3), voice(CUT, 1), voice(then, 1)])
        live.receiver.call(Call("dispatch", now() - timedelta(seconds=10), sound, key="long"))
        until(lambda: 5 in recogniser.checks)
        assert len(alerts_after(recogniser, live, 2)) == alerts
        recogniser.go.set()


def test_a_hint_of_an_emergency_brings_the_next_check_forward(tmp_path):
    class Dawning(Scripted):
        checks = 0

        def spot(self, samples):
            self.checks += 1
            return (Spot("mayday", "possible" if self.checks == 1 else "emergency", "mayday", -2.0),)

    recogniser = Dawning()
    with listening(tmp_path, lambda: recogniser) as live:
        feed = Feed(live)
        feed.send(voice(MAYDAY, 3))
        until(lambda: recogniser.checks)
        feed.send(voice(MAYDAY, 0.6))  # too little for the usual step
        assert live.until("alert", kind="mayday")["level"] == "emergency"


def test_a_live_recogniser_is_used_once_as_it_loads_and_a_fault_then_does_not_stop_the_run(monkeypatch):
    class Faulty(Cutting):
        def spot(self, samples):
            super().spot(samples)
            raise RuntimeError("bad weights")

    monkeypatch.setattr(recogniser, "whisper", lambda *_: Faulty)
    assert len(recogniser.warm_whisper(None, None)().checks) == 1


class Gated(Cutting):
    """Its gate hears CUT and nothing else."""

    screened = 0

    def screen(self, samples):
        self.screened += 1
        return CUT in words_by_quarter_second(samples)


def test_with_a_gate_only_its_hits_are_checked(tmp_path):
    recogniser = Gated("mayday")
    with listening(tmp_path, lambda: recogniser) as live:
        feed = Feed(live)
        for seconds in range(1, 6):
            feed.send(voice(OTHER, 1))
            until(lambda seconds=seconds: recogniser.screened >= seconds)
        assert recogniser.checks == []
        feed.send(voice(CUT, 0.6))
        live.until("alert", kind="mayday")
        recogniser.go.set()


def test_with_a_gate_a_waiting_mayday_is_found_with_no_check_of_the_rest(tmp_path):
    recogniser = Gated("mayday")
    with listening(tmp_path, lambda: recogniser) as live:
        for number in range(4):
            live.call(OTHER, f"tac {number}")
        live.call(CUT, "tac 9")
        live.until("alert", channel="tac 9")
        assert len(recogniser.checks) == 1
        recogniser.go.set()
