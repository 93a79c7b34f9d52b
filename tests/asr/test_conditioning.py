from pathlib import Path

import numpy as np
import pytest

from asr.whisper.features import SILENCE, features
from benchmarks.synth import sounds
from recordings.audio_file import read_samples

MAYDAY = read_samples(Path(__file__).parents[1] / "clips" / "mayday.wav")


def distance(one, other):
    return np.abs(one - other).mean()


def test_level_does_not_matter():
    assert distance(features(MAYDAY, 80), features(MAYDAY / 100, 80)) < 1e-3


def test_speech_never_starts_the_window():
    assert np.all(features(MAYDAY[4000:], 80)[:, :20] == np.float32(SILENCE))


@pytest.mark.parametrize("noise", [sounds.siren, sounds.alarm])
def test_a_siren_or_alarm_is_taken_from_under_a_voice(noise, monkeypatch):
    rng, seconds = np.random.default_rng(3), len(MAYDAY) / 16000
    voice = MAYDAY + sounds.static(seconds, rng, -38)
    both = voice + sounds.at_level(noise(seconds, rng), -25)
    voice, both = np.pad(voice, (8000, 0)), np.pad(both, (8000, 0))
    wanted, cleaned = features(voice, 80), features(both, 80)
    monkeypatch.setattr("asr.whisper.features.without_siren", lambda power: power)
    assert np.array_equal(wanted, features(voice, 80))  # a voice alone is left as it is
    assert (cleaned - wanted).clip(0).sum() < 0.5 * (features(both, 80) - wanted).clip(0).sum()


def test_a_faint_voice_is_raised_and_the_hiss_between_calls_is_not():
    voice = sounds.at_level(MAYDAY, -15)
    sound = np.concatenate([voice, sounds.silence(3), voice / 8])
    heard = features(sound + sounds.static(len(sound) / 16000, np.random.default_rng(1), -60), 80).max(axis=0)
    middle = len(heard) // 2
    loud, between, faint = (40 * part.max() for part in np.split(heard, [middle - 20, middle + 20]))
    assert loud - faint < 10  # decibels, from 18
    assert loud - between > 45


@pytest.mark.parametrize("length", [0, 1, 319, 320, 16000])
def test_silence_of_any_length_has_features(length):
    assert np.isfinite(features(np.zeros(length, np.float32), 80)).all()
