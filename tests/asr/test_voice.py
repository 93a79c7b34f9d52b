import numpy as np
import pytest

from asr.signalling import examine, silero
from benchmarks.synth import sounds
from models.audio import RATE
from tests.asr.scenes import hiss, scene, seconds, voice

NOISES = {
    "static": sounds.static,
    "siren": sounds.siren,
    "alarm": sounds.alarm,
    "beeper": sounds.beeper,
    "hum": lambda length_s, rng: sounds.hum(length_s),
    "horn": lambda length_s, rng: sounds.tone(rng.uniform(500, 2000), length_s),
    "hi-low": lambda length_s, rng: sounds.hi_low(rng.uniform(900, 1400), 700, length_s, 0.4),
}


def noise(kind, length_s, seed):
    return sounds.at_level(NOISES[kind](length_s, np.random.default_rng(seed)), -20) + hiss(length_s, -45)


@pytest.mark.parametrize("kind", NOISES)
@pytest.mark.parametrize("seed", [1, 2])
def test_noise_alone_is_not_speech(kind, seed):
    assert examine(scene(3.6, (0.3, noise(kind, 3, seed)))).sound != "speech"


@pytest.mark.parametrize("length_s", [1.5, 2.6, 5.7])
@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("hiss_dbfs", [-36, -50])
def test_a_carrier_with_only_hum_is_not_speech(length_s, mains_hz, hiss_dbfs):
    carrier = sounds.hum(length_s, -20, mains_hz) + hiss(length_s, hiss_dbfs)
    assert examine(scene(length_s + 0.3, (0.3, carrier))).sound == "static"


@pytest.mark.parametrize("kind", NOISES)
@pytest.mark.parametrize("length_s", [2, 12])
def test_one_word_under_noise_is_speech_and_is_not_silenced(kind, length_s):
    word = sounds.at_level(voice()[: round(0.55 * RATE)], -20 if kind == "static" else -28)
    examined = examine(scene(length_s, (0, noise(kind, length_s, 1)), (length_s - 1, word)))
    assert examined.sound == "speech"
    assert examined.speech[(length_s - 1) * RATE :][: len(word)].all()


@pytest.mark.parametrize("name", ["clear", "mayday", "engine-7-on-scene", "medic-4-available"])
@pytest.mark.parametrize("dbfs", [-12, -55])
def test_plain_speech_passes_unchanged(name, dbfs):
    examined = examine(voice(name, dbfs))
    assert (examined.sound, examined.signals) == ("speech", ())
    assert np.array_equal(examined.speech, voice(name, dbfs))


def test_a_whisper_is_speech():
    # Each 8 ms keeps its spectrum and loses its phase, and with that the pitch.
    frames = np.lib.stride_tricks.sliding_window_view(voice(), 128)[::64] * np.hanning(128)
    spectra = np.abs(np.fft.rfft(frames)) * np.exp(2j * np.pi * np.random.default_rng(1).random((len(frames), 65)))
    frames = np.fft.irfft(spectra) * np.hanning(128)
    whisper = (frames[:-1, 64:] + frames[1:, :64]).ravel().astype(np.float32)
    assert examine(scene(seconds(whisper) + 1, (0.5, whisper))).sound == "speech"


@pytest.mark.parametrize("length", [0, 1, 300, 5000, RATE])
@pytest.mark.parametrize("value", [0, 0.5, np.nan, np.inf])
def test_odd_clips_are_static(length, value):
    examined = examine(np.full(length, value, np.float32))
    assert (examined.sound, examined.signals, len(examined.speech)) == ("static", (), length)


def test_silero_is_found_where_faster_whisper_keeps_it():
    assert silero.speech_chance(hiss(2, -20)) < 0.2 < 0.6 < silero.speech_chance(voice())
