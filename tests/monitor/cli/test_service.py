"""The live service under overload, faults and changes of the clock."""

import threading
import time
from datetime import datetime, timedelta

import pytest

from models import times
from models.audio import RATE, Block
from models.times import SteadyClock, now
from monitor.pipeline.live import live_backlog, spotting
from tests.commands import of_type, until
from tests.live_service import Held, listening
from tests.scripted import MAYDAY, PAGE, Scripted, silence, voice, words_in


@pytest.fixture
def step_clock(monkeypatch):
    """Moves the computer's clock by some seconds; with `elapsed`, that time really passed."""
    offsets = [0.0, 0.0]
    monkeypatch.setattr(
        times.CLOCK,
        "__dict__",
        vars(SteadyClock(lambda: time.time() + offsets[0], lambda: time.monotonic() + offsets[1])),
    )

    def step(seconds, elapsed=False):
        offsets[0] += seconds
        offsets[1] += seconds * elapsed

    return step


def test_a_mayday_alerts_while_it_is_still_being_said_and_only_once(tmp_path):
    with listening(tmp_path) as live:
        start = now() - timedelta(seconds=5)
        live.receiver.block(Block("dispatch", start, silence(2)))
        live.receiver.block(Block("dispatch", start + timedelta(seconds=2), voice(MAYDAY, 3)))
        alert = live.until("alert", kind="mayday", level="emergency")
        assert live.heard() == []
        live.receiver.block(Block("dispatch", start + timedelta(seconds=5), voice(MAYDAY, 2), ends=True))
        heard = live.until("transmission", id=alert["transmission"], text=MAYDAY)
    assert heard["duration_s"] > 4.9
    assert of_type(live.records, "alert", kind="mayday") == [alert]


def test_under_overload_emergencies_come_first_then_dispatch_and_nothing_is_dropped(tmp_path, step_clock):
    recogniser = Held()
    with listening(tmp_path, lambda: recogniser) as live:
        live.call("Engine 1 responding", "tac 1", ago_s=9)
        until(recogniser.reached.is_set)
        live.call("Engine 2 responding", "tac 1", ago_s=7)
        live.call("Engine 4 responding", "dispatch", ago_s=5)
        live.call(MAYDAY, "tac 2", ago_s=3)
        step_clock(max(spotting._SCREEN_AFTER_S, live_backlog.OVERLOAD_AFTER_S) + 10, elapsed=True)
        live.until("alert", kind="mayday")
        assert live.heard() == [] and live.states()["tac 1"] == "behind"
        recogniser.go.set()
        until(lambda: len(live.heard()) == 4)
        assert "behind" not in live.states().values()
    assert live.heard() == ["Engine 1 responding", MAYDAY, "Engine 4 responding", "Engine 2 responding"]


def test_an_emergency_button_does_not_wait_for_the_recogniser(tmp_path):
    recogniser = Held()
    with listening(tmp_path, lambda: recogniser) as live:
        live.call("Engine 1 responding", emergency=True)
        live.until("alert", kind="emergency_button", level="emergency")
        assert live.heard() == []
        recogniser.go.set()


def test_a_reminder_fires_on_a_silent_channel_after_a_restart_and_only_once(tmp_path, step_clock):
    with listening(tmp_path) as first:
        first.call(PAGE)
        page = first.until("transmission")
    with listening(tmp_path) as second:
        step_clock(200, elapsed=True)
        reminder = second.until("reminder", rule="retone_due")
    waited = datetime.fromisoformat(reminder["time"]) - datetime.fromisoformat(page["time"])
    assert waited.total_seconds() == pytest.approx(180, abs=2)
    with listening(tmp_path) as third:
        third.call("Engine 1 responding")
        third.until("status")
    assert of_type(first.records + third.records, "reminder") == []


def test_an_answer_that_waits_in_the_backlog_still_cancels_a_reminder(tmp_path, step_clock):
    recogniser = Held()
    recogniser.go.set()
    with listening(tmp_path, lambda: recogniser) as live:
        live.call(PAGE, ago_s=30)
        live.until("transmission")
        recogniser.go.clear()
        live.call("Engine 1 responding")
        step_clock(400, elapsed=True)
        live.service._housekeeping.fire_timers()
        recogniser.go.set()
        live.until("status", status="responding")
    assert of_type(live.records, "reminder") == []


@pytest.mark.parametrize("seconds", [3600, -3600])
def test_a_step_of_the_clock_fires_no_timer_and_keeps_the_order(tmp_path, step_clock, seconds):
    with listening(tmp_path) as live:
        live.call(PAGE, ago_s=4)
        page = live.until("transmission")
        step_clock(seconds)
        assert "clock" in live.until("source", channel="system", state="lost")["detail"]
        live.call("Engine 1 responding")
        status = live.until("status", status="responding")
    assert 0 < (datetime.fromisoformat(status["time"]) - datetime.fromisoformat(page["time"])).total_seconds() < 170
    assert of_type(live.records, "reminder") == []


@pytest.mark.parametrize("how", ["throws", "hangs"])
def test_a_recogniser_that_fails_is_reported_and_the_mayday_still_alerts(tmp_path, how):
    ended = threading.Event()

    class Failing(Scripted):
        def hear(self, samples):
            if words_in(samples) == MAYDAY:
                if how == "hangs":
                    ended.wait()
                raise RuntimeError("bad weights")
            return super().hear(samples)

    with listening(tmp_path, Failing, hang_after_s=2.0) as live:
        live.call(MAYDAY, ago_s=4)
        live.call("Engine 1 responding")
        assert "recogniser" in live.until("source", channel="system", state="lost")["detail"]
        live.until("alert", kind="mayday", level="emergency")
        assert (tmp_path / live.until("transmission", sound="unreadable")["clip"]).is_file()
        live.until("status", unit="Engine 1")
        live.until("source", channel="system", state="restored")
    ended.set()


def test_a_retry_and_a_patch_are_logged_once_and_an_old_call_is_late(tmp_path):
    with listening(tmp_path) as live:
        at = now() - timedelta(minutes=10)
        for channel, key in (("dispatch", "a"), ("dispatch", "a"), ("tac 1", "b")):
            live.call(MAYDAY, channel, time=at, key=key, radio_id="4411")
        live.call("Engine 1 responding")
        live.until("status", unit="Engine 1")
    assert [(r["text"], r["late"]) for r in of_type(live.records, "transmission")] == [
        (MAYDAY, True),
        ("Engine 1 responding", False),
    ]
    assert len(of_type(live.records, "alert", kind="mayday", late=True)) == 1


def test_quiet_active_and_lost_are_different_and_a_lost_input_keeps_its_open_transmission(tmp_path):
    with listening(tmp_path) as live:
        assert live.states() == {"dispatch": "quiet"}
        sound = voice("Engine 1 responding")
        live.receiver.block(Block("dispatch", now() - timedelta(seconds=3), silence(1)))
        live.receiver.block(Block("dispatch", now() - timedelta(seconds=2), sound[: len(sound) - RATE // 10]))
        for _ in range(2):
            live.receiver.lost("dispatch", "unplugged")
        assert live.states() == {"dispatch": "lost"} and not live.service.health().ok
        live.until("status", unit="Engine 1")
        live.receiver.connected("dispatch")
        assert live.states() == {"dispatch": "active"}
    assert [r["state"] for r in of_type(live.records, "source", channel="dispatch")] == ["ready", "lost", "restored"]


def test_a_failed_second_look_leaves_the_words_as_first_heard(tmp_path):
    class Unsettled(Scripted):
        def settle(self, samples, hearing, expected):
            raise RuntimeError("bad weights")

    with listening(tmp_path, Unsettled) as live:
        live.call("Engine 1 responding")
        assert live.until("transmission")["text"] == "Engine 1 responding"
        assert "recogniser" in live.until("source", channel="system", state="lost")["detail"]
