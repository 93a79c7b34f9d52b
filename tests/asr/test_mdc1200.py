import numpy as np
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from asr.signalling import examine, may_be_emergency_burst, mdc1200
from benchmarks.synth import radio, sounds
from models.audio import RATE
from recordings.audio_file import AudioFile
from tests.asr.scenes import cut, hiss, scene, voice


def packets(samples):
    return [(signal.radio_id, signal.emergency) for signal in examine(samples).signals if signal.kind == "mdc1200"]


def test_the_check_bytes_of_a_known_packet():
    # The simulator shares these two functions, so they are held to a packet as radios send it.
    assert mdc1200.checksum(bytes.fromhex("01801234")).hex() == "2e3e"
    data = np.unpackbits(np.frombuffer(bytes.fromhex("018012342e3e00"), np.uint8), bitorder="little")
    assert np.packbits(mdc1200.parity(data), bitorder="little").tobytes().hex() == "6580a862dd8808"


@settings(max_examples=25)
@given(st.integers(1, 0xFFFF), st.booleans(), st.floats(0, 0.2), st.sampled_from([1, -1, 0.02]))
def test_radio_id_and_emergency_are_read(radio_id, emergency, start_s, gain):
    sound = gain * scene(0.6, (start_s, sounds.mdc_burst(radio_id, 0x00 if emergency else 0x01)), floor_dbfs=-26)
    assert packets(sound) == [(f"{radio_id:04X}", emergency)]
    assert may_be_emergency_burst(sound) == emergency


@pytest.mark.parametrize("clock", [0.998, 1.0005, 1.002])
def test_a_sound_card_that_runs_fast_or_slow(clock):
    assert packets(soxr.resample(scene(1, (0.3, sounds.mdc_burst(0x1234))), RATE, RATE * clock)) == [("1234", False)]


def test_a_receiver_that_cuts_the_treble():
    assert packets(sounds.band_limited(scene(1, (0.3, sounds.mdc_burst(0x1234))), 100, 300, 1)) == [("1234", False)]


def test_an_emergency_button_survives_a_low_rate_mp3_and_the_segmenter(tmp_path):
    radio.write_mp3(tmp_path / "feed.mp3", scene(4, (2, sounds.mdc_burst(0x0A17, 0x00))), 16_000)
    with AudioFile(tmp_path / "feed.mp3") as file:
        [segment] = cut(np.concatenate(list(file.seconds())))
    assert packets(segment.samples) == [("0A17", True)]


def test_a_few_wrong_bits_are_mended():
    assert packets(scene(1, (0.3, sounds.mdc_burst(0x1234, 0x00, wrong_bits=(1, 2, 30))))) == [("1234", True)]


def test_a_ruined_packet_is_neither_an_emergency_nor_speech():
    examined = examine(scene(1, (0.3, sounds.mdc_burst(0x1234, 0x00, wrong_bits=tuple(range(0, 112, 3))))))
    assert not any(signal.kind == "mdc1200" for signal in examined.signals)
    assert examined.sound != "speech"


def test_a_packet_that_calls_another_radio_names_no_speaker():
    assert packets(scene(1, (0.3, sounds.mdc_burst(0x1234, 0x63)))) == [(None, False)]


def test_a_burst_is_taken_out_of_the_call_that_it_opens():
    examined = examine(scene(3, (0.2, sounds.mdc_burst(0x1234)), (0.5, voice("engine-7-on-scene"))))
    assert examined.sound == "speech"
    assert not examined.speech[round(0.21 * RATE) : round(0.38 * RATE)].any()


def test_speech_and_noise_hold_no_packet():
    assert mdc1200.find_bursts(scene(60, (0, np.resize(voice(), 30 * RATE)), (30, hiss(30, -15)))) == []
