import time

import numpy as np
import pytest

from models.errors import WatchdeskError
from recordings.devices import Device, choose_input
from tests.commands import run, until
from tests.recordings.servers import SoundServer
from tests.recordings.sounds import AVAILABLE, ON_SCENE, RESPONDING, clip, pcm, silence
from tests.recordings.tape import SLACK_S, listening

INPUTS = [
    Device(0, "USB Audio: - (hw:1,0)", "ALSA", 2, 48_000, False),
    Device(1, "USB Audio: - (hw:2,0)", "ALSA", 1, 48_000, False),
    Device(4, "Line In", "MME", 2, 44_100, True),
    Device(7, "Line In", "WASAPI", 2, 48_000, False),
]


@pytest.fixture
def card(program, monkeypatch):
    with SoundServer(program) as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


def test_left_and_right_are_heard_apart_and_a_card_that_comes_back_is_picked_up(card, tmp_path):
    with listening(tmp_path, "fire=device:scan#left", "ems=device:scan#right") as tape:
        until(lambda: tape.blocks)
        earliest, latest = card.play(clip(RESPONDING), clip(AVAILABLE))
        until(lambda: len(tape.cuts) >= 2)
        assert tape.changes == {"fire": ["connected"], "ems": ["connected"]}
        card.pull_out()
        until(lambda: "connected" not in (tape.state("fire"), tape.state("ems")))
        card.plug_in()
        until(lambda: tape.state("fire") == "connected")
        card.play(clip(ON_SCENE), silence(1))
        until(lambda: len(tape.cuts) >= 3)
    assert (tape.heard("fire"), tape.heard("ems")) == ([RESPONDING, ON_SCENE], [AVAILABLE])
    assert earliest - SLACK_S < tape.times("fire")[0][1] < latest + SLACK_S


def test_an_alsa_file_device_is_heard_at_the_pace_of_a_radio(program, tmp_path, monkeypatch):
    program("pulseaudio")  # installed with PortAudio, which is a library and cannot be asked for by name
    sound = np.concatenate([clip(RESPONDING), silence(60)])
    (tmp_path / "sound.raw").write_bytes(pcm(np.repeat(sound, 2)))
    device = f'type file slave.pcm {{ type null }} file "/dev/null" infile "{tmp_path}/sound.raw"'
    (tmp_path / "alsa.conf").write_text(f"pcm.recorded {{ {device} }} pcm.unusable {{ type plug }}")
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    with listening(tmp_path, "device:recorded#rate=16000") as tape:
        until(lambda: tape.cuts)
    assert tape.heard() == [RESPONDING]
    assert tape.blocks[-1].time.timestamp() < time.time() + 3


def test_devices_lists_the_input_and_how_to_use_it(card):
    assert "watchdesk listen device:scanner" in run("devices", scripted=False).out
    assert [device["name"] for device in run("devices", "--json", scripted=False).records] == ["scanner"]


def test_an_unknown_device_gets_one_line(card, tmp_path):
    result = run("listen", "device:Behringer", "--data", tmp_path, scripted=False)
    assert result.code == 1
    assert "Behringer" in result.err and "watchdesk devices" in result.err
    assert len(result.err.splitlines()) == 1


@pytest.mark.parametrize("command", ["devices", "listen device:default --data {}"])
def test_a_computer_without_portaudio_gets_one_line(tmp_path, command):
    (tmp_path / "sitecustomize.py").write_text("import ctypes.util\nctypes.util.find_library = lambda name: None\n")
    result = run(
        *(word.format(tmp_path) for word in command.split()), scripted=False, env={"PYTHONPATH": str(tmp_path)}
    )
    assert result.code == 1
    assert "libportaudio2" in result.err
    assert len(result.err.splitlines()) == 1


@pytest.mark.parametrize(("wanted", "number"), [("1", 1), ("HW:2", 1), ("line in", 4), ("", 4), ("default", 4)])
def test_an_input_is_chosen_by_number_or_name(wanted, number):
    assert choose_input(wanted, INPUTS).number == number


@pytest.mark.parametrize(("wanted", "message"), [("usb", r"several.*hw:1,0.*hw:2,0"), ("2", "no sound input '2'")])
def test_an_input_is_never_guessed(wanted, message):
    with pytest.raises(WatchdeskError, match=message):
        choose_input(wanted, INPUTS)
