"""Workers in their own processes, on a real Redis."""

import json
import subprocess
from contextlib import ExitStack, suppress

import pytest
import redis

from monitor.api import read_log
from monitor.config.file import load_setup
from monitor.pipeline.cluster.broker import ARCHIVE_QUEUE, LIVE_QUEUE, Broker
from tests.commands import ROOT, Command, free_port, of_type, run, until
from tests.scripted import MAYDAY, PAGE, pcm, save_wav, traffic, voice

PASSWORD = "s3cret-word"
START = "2026-03-14T09:00:00+00:00"
SAID = [PAGE, *(f"Engine {n} {status}" for status in ("responding", "on scene") for n in range(1, 6)), MAYDAY]


class Cluster:
    def __init__(self, redis_server, folder, ending):
        port = free_port()
        self.url = f"redis://:{PASSWORD}@127.0.0.1:{port}/0"
        self.env = {"WATCHDESK_BROKER": self.url}
        self.redis = redis.Redis.from_url(self.url, retry=redis.retry.Retry(redis.backoff.NoBackoff(), 0))
        self._command = [redis_server, "--bind", "127.0.0.1", "--port", str(port), "--requirepass", PASSWORD]
        self._folder, self._ending = folder, ending
        self.start_broker()
        ending.callback(self.kill_broker)

    def start_broker(self):
        self._server = subprocess.Popen([*self._command, "--save", ""], cwd=self._folder, stdout=subprocess.DEVNULL)
        until(self._answers, "Redis")

    def kill_broker(self):
        self._server.kill()
        self._server.wait()

    def worker(self, name, scripted=True, **env):
        command = Command("worker", scripted=scripted, env=self.env | {"SCRIPTED_NAME": name} | env)
        self._ending.enter_context(command).until(lambda: "is ready" in command.err, "the worker")
        return command

    def _answers(self):
        with suppress(redis.ConnectionError):
            return self.redis.ping()


@pytest.fixture
def cluster(program, tmp_path):
    with ExitStack() as ending:
        yield Cluster(program("redis-server"), tmp_path, ending)


@pytest.fixture
def recording(tmp_path):
    return save_wav(tmp_path / "shift.wav", traffic(*SAID))


def without_model(data):
    return [{key: value for key, value in record.items() if key != "model"} for record in read_log(data)]


def heard(data, field):
    return [record[field] for record in of_type(read_log(data), "transmission")]


def test_two_workers_give_the_log_of_a_local_run(cluster, recording, tmp_path):
    cluster.worker("slow", SCRIPTED_DELAY_S="0.7")
    cluster.worker("quick", SCRIPTED_DELAY_S="0.1")
    assert run("process", recording, "--start", START, "--data", tmp_path / "local").code == 0
    assert run("process", recording, "--start", START, "--data", tmp_path / "shared", env=cluster.env).code == 0
    assert heard(tmp_path / "shared", "text") == SAID
    assert without_model(tmp_path / "shared") == without_model(tmp_path / "local")
    assert set(heard(tmp_path / "shared", "model")) == {"slow", "quick"}


def test_a_worker_on_the_real_model_hears_what_this_machine_does(cluster, tmp_path):
    worker = cluster.worker("real", scripted=False)
    clip = ROOT / "tests/clips/mayday.wav"
    local = run("process", clip, "--start", START, "--data", tmp_path / "local", "--json", scripted=False)
    (tmp_path / "patient.toml").write_text("[cluster]\nwait_s = 170\n")
    flags = ("--start", START, "--data", tmp_path / "shared", "--json", "--config", tmp_path / "patient.toml")
    # The scripted recogniser here could not find these words, so they are the worker's.
    shared = run("process", clip, *flags, env=cluster.env)
    assert of_type(shared.records, "alert", kind="mayday") == of_type(local.records, "alert", kind="mayday") != []
    worker.process.terminate()
    assert worker.wait().code == 0 and PASSWORD not in worker.err + worker.out


def test_a_worker_killed_mid_clip_loses_and_doubles_nothing(cluster, recording, tmp_path):
    (hold := tmp_path / "hold").touch()
    doomed = cluster.worker("doomed", SCRIPTED_HOLD=str(hold))
    cluster.worker("survivor", SCRIPTED_DELAY_S="0.1")
    with Command("process", recording, "--data", tmp_path / "data", "--json", env=cluster.env) as process:
        process.until((tmp_path / "hold.reached").exists)
        doomed.process.kill()
        assert process.finish().code == 0
    assert [record["text"] for record in of_type(process.records, "transmission")] == SAID
    assert set(heard(tmp_path / "data", "model")) == {"survivor", "scripted"}
    assert "unanswered" not in process.err


def test_a_stuck_worker_costs_one_wait(cluster, recording, tmp_path):
    (hold := tmp_path / "hold").touch()
    cluster.worker("stuck", SCRIPTED_HOLD=str(hold))
    (tmp_path / "config.toml").write_text(f'[cluster]\nbroker = "{cluster.url}"\nwait_s = 1\n')
    done = run("process", recording, "--data", tmp_path / "data", "--config", tmp_path / "config.toml")
    assert heard(tmp_path / "data", "text") == SAID
    assert done.err.count("unanswered") == 1


def test_listening_goes_on_here_while_the_broker_is_gone_and_says_so(cluster, tmp_path):
    cluster.worker("worker")
    with Command("listen", "-", "--rate", 16000, "--data", tmp_path, "--json", env=cluster.env) as live:
        live.until_record("source", state="ready")
        live.write(pcm(traffic("Engine 1 responding")))
        assert live.until_record("transmission")["model"] == "worker"
        cluster.kill_broker()
        live.write(pcm(traffic("Engine 2 responding")))
        assert live.until_record("transmission", text="Engine 2 responding")["model"] == "scripted"
        assert "on this machine" in live.until_record("source", channel="system", state="lost")["detail"]
        cluster.start_broker()
        live.until_record("source", channel="system", state="restored")
        live.write(pcm(traffic("Engine 4 responding")))
        assert live.until_record("transmission", text="Engine 4 responding")["model"] == "worker"
        assert live.finish().code == 0
    assert len(heard(tmp_path, "text")) == 3
    assert PASSWORD not in live.out + live.err


def test_the_spotter_does_not_wait_for_a_worker(cluster, tmp_path):
    (hold := tmp_path / "hold").touch()
    cluster.worker("stuck", SCRIPTED_HOLD=str(hold))
    (tmp_path / "config.toml").write_text("[cluster]\nwait_s = 600\n")
    flags = ("--rate", 16000, "--data", tmp_path, "--json", "--config", tmp_path / "config.toml")
    with Command("listen", "-", *flags, env=cluster.env) as live:
        live.until_record("source", state="ready")
        live.write(pcm(traffic(MAYDAY)))
        live.until_record("alert", kind="mayday")
        assert of_type(live.records, "transmission") == []


def test_live_clips_go_ahead_of_an_archives_and_travel_as_json(cluster):
    broker, profile = Broker(cluster.url), load_setup().profile.model_dump_json()
    for ticket in ("archive 1", "archive 2", "live"):
        broker.send(ticket, profile, voice(PAGE), live=ticket == "live")
    for queue in (LIVE_QUEUE, ARCHIVE_QUEUE):
        assert json.loads(cluster.redis.lindex(queue, 0))["content-type"] == "application/json"
    cluster.worker("worker", SCRIPTED_DELAY_S="0.2")
    until(lambda: broker.holder("archive 1"))
    assert broker.wait_for_answer("live", 0.01) is not None
    assert broker.celery.conf.accept_content == ["json"]


def test_a_broker_that_is_not_redis_is_refused_without_showing_it(recording, tmp_path):
    done = run("process", recording, "--data", tmp_path, env={"WATCHDESK_BROKER": f"amqp://me:{PASSWORD}@127.0.0.1"})
    assert done.code == 1 and "not a Redis URL" in done.err and PASSWORD not in done.err
