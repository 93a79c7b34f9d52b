import json
import os
import shutil
import socket
import time
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest

from asr.whisper.known_clip import KNOWN_WORDS
from models.times import CLOCK
from models.traffic import Hearing
from monitor.cli.diagnostics import computer, speech
from monitor.pipeline.live.lock import sole_listener
from tests.commands import run_here
from tests.monitor.receivers import SECRET
from tests.scripted import MAYDAY, save_wav, voice
from tests.traffic import Radio


@pytest.fixture
def doctor(tmp_path, monkeypatch):
    """Runs it with a config and no model at hand. `lines` has each check as "result name: detail"."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def run(config="", *arguments):
        (tmp_path / "config.toml").write_text(f'data = "data"\nmodel = "tiny"\n{config}')
        done = run_here("doctor", "--config", tmp_path / "config.toml", "--json", "--seconds", 1, *arguments)
        done.lines = ["{result} {name}: {detail}".format(**json.loads(line)) for line in done.out.splitlines()]
        done.says = lambda start, words="": any(line.startswith(start) and words in line for line in done.lines)
        return done

    return run


def receiver(name, url, more=""):
    return f'[[notify.receivers]]\nname = "{name}"\nurl = "{url}"\n{more}\n'


def hearing(words):
    return SimpleNamespace(hear=lambda samples: Hearing(text=words))


def test_a_missing_model_fails_with_its_remedy_and_nothing_is_made(doctor, tmp_path):
    done = doctor()
    assert done.says("failed model", "Run `watchdesk model tiny`")
    assert done.says("warning inputs") and done.says("warning alerts") and done.says("ok log", "none yet")
    assert (done.code, done.err.count("\n"), "model" in done.err) == (1, 1, True)
    assert [path.name for path in tmp_path.iterdir()] == ["config.toml"]


def test_a_damaged_model_fails(doctor, tmp_path):
    (tmp_path / "model").mkdir()
    for name in ("model.bin", "vocabulary.json"):
        (tmp_path / "model" / name).write_text("rubbish")
    assert doctor("", "--model", tmp_path / "model").says("failed model", "cannot be loaded")


def test_a_model_is_judged_by_what_it_hears_and_warnings_do_not_fail(doctor, monkeypatch, tmp_path):
    monkeypatch.setattr(speech, "find_model", lambda name: tmp_path)
    monkeypatch.setattr(speech, "whisper", lambda setup, progress: lambda: hearing(f"{KNOWN_WORDS.capitalize()}."))
    done = doctor()
    assert (done.code, done.says("ok model"), done.says("warning")) == (0, True, True)
    assert speech.try_recogniser("tiny", hearing("Thanks for watching")).result == "failed"


def test_a_bad_profile_disk_and_log_are_each_named(doctor, tmp_path):
    (tmp_path / "data").write_text("a file")
    done = doctor('profile = "rutlnd"')
    assert done.says("failed profile", "rutland") and done.says("failed disk", "writable folder")
    (tmp_path / "data").unlink()
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "watchdesk.db").write_text("not a database " * 99)
    assert doctor().says("failed log", "Restore a backup")


@pytest.mark.parametrize(("free", "result"), [(10**8, "failed"), (10**9, "warning"), (10**11, "ok")])
def test_free_space_is_judged(doctor, monkeypatch, free, result):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=free))
    assert doctor().says(f"{result} disk")


def test_a_clock_that_went_back_or_is_not_kept_right_is_named(doctor, tmp_path, monkeypatch):
    monkeypatch.setattr(computer, "_is_synchronised", lambda: False)
    Radio(tmp_path / "data", live=True).journal.report("dispatch", "ready")
    assert doctor().says("warning clock", "no time server")
    read = CLOCK.seconds
    monkeypatch.setattr(CLOCK, "seconds", lambda: read() - 3600)
    assert doctor().says("failed clock", "Watchdesk has run at")


def test_levels_are_judged_and_a_watched_folder_is_not_used_up(doctor, tmp_path):
    gains = {"good": 1, "faint": 0.003, "loud": 20}
    for name, gain in gains.items():
        (tmp_path / name).mkdir()
        for age_s in (300, 86400):
            then = time.time() - age_s
            file = tmp_path / name / f"{datetime.fromtimestamp(then).astimezone():%Y%m%d%H%M%S}.wav"
            os.utime(save_wav(file, np.clip(gain * voice(MAYDAY), -1, 1)), (then, then))
    (tmp_path / "idle").mkdir()
    channels = "".join(f'[[channels]]\nname = "{name}"\nsource = "{name}"\n' for name in (*gains, "idle"))
    done = doctor(f'{channels}[[channels]]\nname = "pipe"\nsource = "-"', "--seconds", 6)
    assert done.says("ok input good", "dBFS"), done.lines
    assert done.says("warning input faint", "input up") and done.says("warning input loud", "clipped")
    assert done.says("warning input idle", "silent") and done.says("skipped input pipe")
    assert not (tmp_path / "data").exists()


def test_a_dead_stream_fails_without_its_password(doctor, server):
    done = doctor("", f"feed=http://user:{SECRET}@127.0.0.1:{server().port}/fire")
    assert done.says("failed input feed")
    assert SECRET not in done.out + done.err


def test_a_dead_broker_is_warned_of_without_its_password(doctor, server):
    done = doctor(f'[cluster]\nbroker = "redis://:{SECRET}@127.0.0.1:{server().port}/0"')
    assert done.says("warning workers", "cannot be used")
    assert SECRET not in done.out + done.err


def test_inputs_and_the_port_are_left_alone_while_listening(doctor, server, tmp_path):
    (tmp_path / "data").mkdir()
    port = server().start().port
    with sole_listener(tmp_path / "data"):
        done = doctor("", f"http://127.0.0.1:{port}/fire", "--port", port)
    assert done.says("skipped inputs") and not done.says("failed console")


def test_the_port_and_the_upload_route_are_checked(doctor):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert doctor(f"[console]\nport = {taken.getsockname()[1]}").says("failed console", "in use")
    assert doctor('[console]\nport = 0\nnames = ["desk.example.org"]').says("failed console", "account add")
    assert doctor(f'[upload]\nkey = "{SECRET}"').says("warning upload", "no port")
    assert doctor('[upload]\nkey = "1234"', "--port", 0).says("warning upload", "easy to guess")
    assert doctor(f'[upload]\nkey = "{SECRET}"\nunits = "no.csv"', "--port", 0).says("failed upload", "no.csv")
    done = doctor(f'[upload]\nkey = "{SECRET}"', "--port", 0)
    assert done.says("ok upload") and done.says("ok console") and SECRET not in done.out


def test_a_test_alert_is_sent_only_when_asked_and_names_who_missed_it(doctor, server):
    good, dead = server().start(), server()
    config = receiver("good", good.url, "timeout_s = 90") + receiver("dead", dead.url)
    config += receiver("typo", f"jsno://{SECRET}")
    quiet = doctor(config)
    assert (quiet.says("ok receiver dead"), quiet.says("failed receiver typo"), good.posts) == (True, True, [])
    done = doctor(config, "--test-alert")
    assert done.says("ok receiver good", "took the test") and done.says("failed receiver dead", "not delivered")
    assert good.titles == ["Watchdesk test"]
    assert SECRET not in quiet.out + done.out + done.err
    assert doctor("", "--test-alert").says("failed alerts")


def test_gaps_in_the_routing_and_links_that_will_not_open_are_warned_of(doctor, server):
    url, channel = server().url, '[[channels]]\nname = "fireground"\nsource = "-"\n'
    done = doctor(channel + receiver("a", url, 'channels = ["fire ground"]'), "--port", 0)
    assert done.says("warning alerts", "Mayday on fireground") and done.says("warning alerts", "link_base")
    assert doctor(receiver("a", url, "escalation = true")).says("warning alerts", "No receiver is sent a Mayday")
    whole = doctor(f'{channel}[notify]\nlink_base = "https://desk.example.org"\n{receiver("a", url)}')
    assert not whole.says("warning alerts")
