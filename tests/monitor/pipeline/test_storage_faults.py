"""An alarm waits for no disk, lock or other receiver, and its timers start when it is heard."""

import os
import sqlite3
from contextlib import closing, contextmanager
from datetime import timedelta
from unittest import mock

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.audio import Call
from models.times import now
from monitor.api import read_log
from monitor.store.log import DATABASE_NAME, Log
from tests.commands import Command, of_type, run_here, until
from tests.live_service import listening
from tests.monitor.receivers import Webhook
from tests.monitor.web.office import address_of
from tests.scripted import MAYDAY, PHRASES, pcm, traffic, voice


@contextmanager
def locked(data):
    with closing(sqlite3.connect(data / DATABASE_NAME, isolation_level=None, timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


@contextmanager
def full(_):
    with mock.patch("monitor.store.log.Log._transaction", side_effect=OSError(28, "No space left on device")):
        yield


@contextmanager
def hung(_):
    """Every write of a clip waits until the fault is over."""
    over, real = [], os.fsync
    with mock.patch("os.fsync", lambda file: (until(lambda: over), real(file))):
        try:
            yield
        finally:
            over.append(True)


def offer(live, text, number, **known):
    """As a recorder does, which is told that the log has not taken the call."""
    call = {"key": f"call {number}", "time": known.pop("time"), "radio_id": str(number)} | known
    try:
        live.receiver.call(Call("dispatch", samples=voice(text, seed=number), **call))
    except OSError:
        return False
    return True


@settings(max_examples=6)
@given(st.sampled_from([locked, full, hung]), st.lists(st.sampled_from(PHRASES[3:]), max_size=3), st.integers(0, 3))
def test_a_mayday_reaches_everyone_while_storage_fails_and_is_logged_once(tmp_path_factory, fault, routine, before):
    data, texts, start = tmp_path_factory.mktemp("log"), [*routine, MAYDAY], now() - timedelta(seconds=20)
    offers = [(text, number, start + timedelta(seconds=3 * number)) for number, text in enumerate(texts, 1)]
    with closing(Webhook().start()) as hook:
        receivers = {"receivers": [{"name": "phone", "url": hook.url, "kinds": ["mayday"]}]}
        with listening(data, notify=receivers) as live:
            early, late = offers[: min(before, len(routine))], offers[min(before, len(routine)) :]
            for text, number, time in early:
                until(lambda: offer(live, text, number, time=time))  # noqa: B023
            with fault(data):
                assert not any([offer(live, text, number, time=time) for text, number, time in late])  # noqa: C419
                until(lambda: hook.posts, "the receiver's message")
                live.until("alert", kind="mayday", level="emergency")
                assert [emergency.unit for emergency in live.service.health().unstored] == ["Engine 3"]
            for text, number, time in late:
                until(lambda: offer(live, text, number, time=time))  # noqa: B023
            until(lambda: len(of_type(read_log(data), "transmission")) == len(texts))
        assert hook.titles == ["MAYDAY, Engine 3, on dispatch"]
    assert [record["text"] for record in of_type(read_log(data), "transmission")] == texts
    assert run_here("verify", "--data", data).code == 0


def test_a_held_lock_is_a_fault_though_the_air_is_quiet(tmp_path):
    with listening(tmp_path) as live:
        with locked(tmp_path):
            assert "write lock" in live.until("source", channel="system", state="lost")["detail"]
            assert not live.service.health().ok
        live.until("source", channel="system", state="restored")


@pytest.mark.parametrize("page", ["first", "records"])
def test_a_damaged_log_is_named_and_the_console_still_alarms(tmp_path, page):
    with Log(tmp_path) as log:
        [(root,)] = log.db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'records'")
    with (tmp_path / DATABASE_NAME).open("r+b") as file:
        file.seek(0 if page == "first" else (root - 1) * 4096)
        file.write(b"\xff" * 4096)
    with Command("listen", "-", "--port", 0, "--data", tmp_path, "--json") as live:
        assert "damaged" in live.until_record("source", channel="system", state="lost")["detail"]
        live.write(pcm(traffic(MAYDAY)))
        live.until_record("alert", kind="mayday", level="emergency")
        with httpx.Client(base_url=address_of(live), trust_env=False) as console:
            assert 'data-sound=\\"siren\\"' in console.get("/live").text
            assert console.get("/healthz").status_code == 503
    assert "Traceback" not in live.err


def test_listen_starts_on_a_full_disk(tmp_path):
    resource = pytest.importorskip("resource")
    with Command("listen", "-", "--data", tmp_path / "data", "--json") as live:
        limits = resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
        live.until_record("source", channel="system", state="lost")
        live.write(pcm(traffic(MAYDAY)))
        live.until_record("alert", kind="mayday", level="emergency")
        resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, limits)
        live.until_record("source", channel="system", state="restored")
        assert live.finish().code == 0
    assert [record["text"] for record in of_type(read_log(tmp_path / "data"), "transmission")] == [MAYDAY]


@pytest.mark.parametrize("slow_s", [3600, 2 * 86_400])
def test_an_emergency_from_a_slow_clock_is_timed_from_its_arrival(station, server, slow_s):
    hook = server().start()
    running = station(notify={"resend_after_s": 0.5, "receivers": [{"name": "a", "url": hook.url, "escalation": True}]})
    running.transcribe()
    running.service.sink.call(Call("tac", now() - timedelta(seconds=slow_s), voice(MAYDAY), "a", source="upload"))
    until(lambda: any(title.startswith("Not acknowledged") for title in hook.titles))
    assert 'data-sound="siren"' in running.get("/").text
    assert any("clock is slow" in fault for fault in running.get("/healthz").json()["faults"])
    assert [emergency["state"] for emergency in of_type(read_log(running.log.folder), "emergency")] == ["open"]
