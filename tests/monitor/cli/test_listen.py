"""`watchdesk listen` in its own process, against signals and a disk that takes nothing."""

import io
import random
import resource
import signal
import threading
import time
from collections import Counter
from contextlib import suppress

import httpx
import pytest

from monitor.api import read_log
from tests.commands import Command, free_port, of_type, run
from tests.scripted import MAYDAY, PHRASES, pcm, save_wav, silence, traffic, voice

KEY = {"WATCHDESK_UPLOAD_KEY": "test key"}


def logged(data):
    return [record["text"] for record in of_type(read_log(data), "transmission")]


def listen(data, **options):
    command = Command("listen", "-", "--rate", 16000, "--data", data, "--json", **options)
    command.until_record("source", state="ready")
    return command


def test_the_end_of_standard_input_ends_the_run_with_everything_logged(tmp_path):
    said = [f"Engine {number} responding" for number in range(1, 9)]
    with listen(tmp_path, env={"SCRIPTED_DELAY_S": "0.2"}) as live:
        live.write(pcm(traffic(*said)) + pcm(voice(MAYDAY)))
        assert live.finish().code == 0
    assert logged(tmp_path) == [*said, MAYDAY]
    assert len(of_type(live.records, "alert", kind="mayday")) == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_finishes_the_open_transmission_and_ends_cleanly(tmp_path, number):
    with listen(tmp_path) as live:
        live.write(pcm(silence(1)) + pcm(voice(MAYDAY, 3)))
        live.until_record("alert")
        live.process.send_signal(number)
        assert (live.wait().code, live.err) == (0, "")
    assert logged(tmp_path) == [MAYDAY]


def test_a_second_listen_on_the_same_data_is_refused(tmp_path):
    with listen(tmp_path):
        second = run("listen", "-", "--data", tmp_path)
    assert second.code == 1 and "already using" in second.err


def test_after_a_kill_the_backlog_the_board_and_the_emergency_are_all_there(tmp_path):
    hold = tmp_path / "hold"
    with listen(tmp_path, env={"SCRIPTED_HOLD": str(hold)}) as first:
        first.write(pcm(traffic("Engine 1 responding")))
        first.until_record("status")
        hold.touch()
        first.write(pcm(traffic("Engine 1 responding", MAYDAY)))
        alert = first.until_record("alert")
    with listen(tmp_path) as second:
        second.finish()
    assert logged(tmp_path) == ["Engine 1 responding", "Engine 1 responding", MAYDAY]
    assert of_type(second.records, "status") == of_type(second.records, "alert", kind="mayday") == []
    assert of_type(read_log(tmp_path), "emergency", id=alert["transmission"], state="open", unit="Engine 3")


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_on_a_full_disk_alerts_go_on_and_the_traffic_is_logged_once_there_is_room(tmp_path):
    with listen(tmp_path) as live:
        limits = resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
        live.write(pcm(traffic("Engine 1 responding", MAYDAY)))
        assert "cannot be written" in live.until_record("source", channel="system", state="lost")["detail"]
        live.until_record("alert", kind="mayday", level="emergency")
        resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, limits)
        live.until_record("source", channel="system", state="restored")
        assert live.finish().code == 0
    assert logged(tmp_path) == ["Engine 1 responding", MAYDAY]
    assert run("verify", "--data", tmp_path).code == 0


class Recorder:
    """Uploads calls one after another, and as a real recorder does, sends one again until it is accepted."""

    def __init__(self, port):
        self.accepted, self.stop = [], threading.Event()
        self._url, self._start = f"http://127.0.0.1:{port}/api/call-upload", int(time.time()) - 86400
        self.thread = threading.Thread(target=self._send, daemon=True)
        self.thread.start()

    def _send(self):
        with httpx.Client(trust_env=False, timeout=60) as client:
            while True:
                number = len(self.accepted)
                text = PHRASES[number % 30]
                sound = save_wav(io.BytesIO(), voice(text, 0.6, seed=number)).getvalue()
                form = {"key": "test key", "system": "1", "talkgroup": "7", "dateTime": self._start + 10 * number}
                with suppress(httpx.TransportError):
                    if client.post(self._url, data=form, files={"audio": ("call.wav", sound)}).status_code == 200:
                        self.accepted.append(text)
                        if self.stop.is_set():
                            return
                time.sleep(0.08)


def test_no_accepted_call_is_lost_or_doubled_over_kills(tmp_path):
    port, chance = free_port(), random.Random(20)
    arguments, recorder = ("listen", "--port", port, "--data", tmp_path, "--json"), Recorder(port)
    for kill in range(4):  # benchmarks.faults makes many more
        with Command(*arguments, env=KEY | {"SCRIPTED_DELAY_S": "0.01"}) as live:
            if kill % 2:
                live.until_record("transmission")
            elif kill % 4:
                live.until(lambda: "console is at" in live.err)
            time.sleep(chance.uniform(0, 1.0))
    with Command(*arguments, env=KEY) as live:
        live.until(lambda: len(recorder.accepted) > 20)
        recorder.stop.set()
        live.until(lambda: not recorder.thread.is_alive() and len(logged(tmp_path)) >= len(recorder.accepted))
        live.process.terminate()
        live.wait()
    assert len(recorder.accepted) > 20
    assert logged(tmp_path) == recorder.accepted
    alerts = Counter(alert["transmission"] for alert in of_type(read_log(tmp_path), "alert", kind="mayday"))
    maydays = of_type(read_log(tmp_path), "transmission", text=MAYDAY)
    assert [alerts[heard["id"]] for heard in maydays] == [1] * recorder.accepted.count(MAYDAY)
    assert run("verify", "--data", tmp_path).code == 0


def test_standard_input_that_is_not_pcm_ends_the_run_with_an_error(tmp_path):
    with listen(tmp_path) as live:
        live.write(b"OggS" + bytes(4000))
        assert live.finish().code == 1
    assert "PCM" in live.err.splitlines()[-1]
