from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from asr.beam_search import Hypothesis
from asr.emergency import Evidence
from asr.low_snr import has_low_snr, other_looks, without_hiss
from benchmarks.synth import sounds
from models.profile_files import load_profile
from monitor.recognition.emergency_detector import EmergencyDetector
from parsers.parser import parser_for
from recordings.audio_file import read_samples

VOICE = sounds.at_level(read_samples(Path(__file__).parents[1] / "clips" / "mayday.wav"), -20)


def hiss(dbfs):
    return sounds.static(len(VOICE) / 16000, np.random.default_rng(1), dbfs)


@pytest.mark.parametrize(("dbfs", "low_snr"), [(-50, False), (-35, False), (-18, True)])
def test_only_a_voice_near_the_noise_is_drowned(dbfs, low_snr):
    assert has_low_snr(VOICE + hiss(dbfs)) == low_snr


def test_silence_around_a_drowned_voice_does_not_hide_it():
    assert has_low_snr(np.pad(VOICE + hiss(-18), 32000))


def test_the_filter_takes_more_hiss_than_voice():
    noisy = VOICE + hiss(-22)
    assert np.square(without_hiss(noisy) - VOICE).sum() < 0.6 * np.square(noisy - VOICE).sum()


@pytest.mark.parametrize("length", [1, 199, 400, 16000])
def test_silence_of_any_length_can_be_looked_at(length):
    silence = np.zeros(length, np.float32)
    assert not has_low_snr(silence)
    assert all(np.isfinite(look).all() for look in other_looks(silence))


@pytest.mark.parametrize(
    ("scores", "levels"),
    [((-0.5, -1.0), ["emergency"]), ((-0.5, -2.5), ["possible"]), ((-0.5, None), ["possible"]), ((-3.4, -3.4), [])],
)
def test_it_takes_both_other_looks_to_sound(scores, levels, monkeypatch):
    profile = load_profile("plain")
    detector = EmergencyDetector(profile, parser_for(profile).parse)
    hypothesis = Hypothesis((), "Mayday, Engine 4", -3, "mayday engine 4")
    looks = iter([[Evidence("mayday", "mayday", hypothesis, score, 0, -2, 0)] if score else [] for score in scores])
    monkeypatch.setattr("monitor.recognition.emergency_detector.ClipDecoder", lambda whisper, sound: None)
    monkeypatch.setattr(detector, "alone", lambda listening: next(looks))
    assert [spot.level for spot in detector.spots(detector.again(Mock(samples=VOICE)))] == levels
