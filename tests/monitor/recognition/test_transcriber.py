"""The real model, on synthetic speech."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from asr.signalling.clip import Examined
from asr.whisper.known_clip import KNOWN_WORDS, known_clip
from asr.whisper.vocabulary import letters_of
from benchmarks.synth import sounds
from models.profile_files import load_profile
from models.traffic import Expected
from monitor.recognition.transcriber import Transcriber, next_spot_at, spot_window_s
from parsers.parser import parser_for
from recordings.audio_file import read_samples


def clip(name):
    return read_samples(Path(__file__).parents[2] / "clips" / f"{name}.wav")


def with_noise(samples, noise, dbfs):
    return samples + sounds.at_level(noise(len(samples) / 16000, np.random.default_rng(2)), dbfs)


@pytest.fixture(scope="module")
def transcriber(small):
    return Transcriber(load_profile("plain"), small)


@pytest.mark.parametrize("name", ["engine-7-responding", "medic-4-available"])
def test_a_status_is_heard_and_not_doubted(name, transcriber):
    hearing = transcriber.hear(clip(name))
    assert (letters_of(hearing.text), hearing.doubts, hearing.spots) == (letters_of(name), (), ())


def test_other_talk_is_not_bent_into_the_prompt(transcriber):
    assert letters_of(transcriber.hear(known_clip()).text).startswith(letters_of(KNOWN_WORDS.removesuffix("call")))


@pytest.mark.parametrize("noise", [sounds.siren, sounds.alarm])
def test_a_mayday_is_heard_under_noise(noise, transcriber):
    hearing = transcriber.hear(with_noise(clip("mayday"), noise, -22))
    assert [(spot.kind, spot.level) for spot in hearing.spots] == [("mayday", "emergency")]
    assert "mayday" in hearing.text.lower()


def test_a_mayday_is_spotted_at_the_first_check(transcriber):
    spots = transcriber.spot(clip("mayday")[: int(next_spot_at(0) * 16000)])
    assert [(spot.kind, spot.level) for spot in spots] == [("mayday", "emergency")]
    assert transcriber.spot(clip("medic-4-available")) == ()


def test_a_phrase_that_the_sound_ends_with_is_marked_unless_it_leads(transcriber):
    spoken = clip("firefighter-down")
    assert [(spot.kind, spot.trailing) for spot in transcriber.spot(spoken[:35200])] == [("distress", True)]
    assert [(spot.kind, spot.trailing) for spot in transcriber.spot(spoken)] == [("distress", False)]
    assert [spot.trailing for spot in transcriber.spot(clip("mayday")[:24000])] == [False]


def test_a_mayday_is_heard_late_in_more_than_a_window(transcriber):
    hearing = transcriber.hear(np.concatenate([clip("engine-7-responding"), sounds.silence(26), clip("mayday")]))
    assert letters_of(hearing.text).startswith("engine7responding")
    assert "mayday" in {spot.kind for spot in hearing.spots}


def test_a_faint_voice_is_not_left_out_beside_a_loud_one(transcriber):
    calls = [sounds.at_level(clip("medic-4-available"), -54), sounds.at_level(clip("engine-7-responding"), -14)]
    assert letters_of(transcriber.hear(np.concatenate(calls)).text) == "medic4availableengine7responding"


def test_tones_are_never_words(transcriber):
    hearing = transcriber.hear(sounds.two_tone(600, 900))
    assert (hearing.text, hearing.sound, hearing.signals[0].kind) == ("", "tones", "two_tone")


def test_static_that_passes_for_speech_does_not_echo_the_prompt(transcriber, monkeypatch):
    monkeypatch.setattr("monitor.recognition.transcriber.examine", lambda samples: Examined((), samples, "speech"))
    hearing = transcriber.hear(sounds.static(2, np.random.default_rng(1)))
    assert (hearing.text, hearing.sound, hearing.spots) == ("", "unreadable", ())


def test_a_garbled_voice_is_not_given_a_status_from_the_prompt(transcriber):
    backwards = with_noise(clip("engine-7-responding")[::-1], sounds.static, -16)
    assert parser_for(load_profile("plain")).parse(transcriber.hear(backwards).text).statuses == ()


def test_a_status_that_can_be_made_out_in_the_same_noise_is_kept(transcriber):
    hearing = transcriber.hear(with_noise(clip("engine-7-responding"), sounds.static, -16))
    assert letters_of(hearing.text) == "engine7responding"


def test_the_board_never_puts_its_unit_in_place_of_a_plain_one(transcriber):
    samples = clip("engine-7-on-scene")
    settled = transcriber.settle(
        samples, transcriber.hear(samples), [Expected("Engine 11", "responding", 9, ("on_scene",))]
    )
    assert (letters_of(settled.text), settled.doubts) == ("engine7isonscene", ())


def test_an_expected_unit_is_weighed_against_the_sound_though_the_search_misses_it(transcriber, monkeypatch):
    monkeypatch.setattr("monitor.recognition.rescoring._RULED_OUT", 40)
    samples = clip("engine-7-on-scene")
    settled = transcriber.settle(
        samples, transcriber.hear(samples), [Expected("Engine 42", "responding", 9, ("on_scene",))]
    )
    assert [span.of(settled.text) for span in settled.doubts] == ["Engine 7"]
    assert "Engine 42" in settled.alternatives[-1]


def test_settling_is_the_same_wherever_the_clip_was_heard(transcriber):
    samples = with_noise(clip("medic-4-available"), sounds.static, -20)
    board = [Expected("Medic 4", "at_hospital", 300, ("available",))]
    hearing = transcriber.hear(samples)
    here = transcriber.settle(samples, hearing, board)
    assert here != hearing
    assert transcriber.settle(samples, hearing, board) == here  # this time with no first pass at hand


def test_threads_do_not_disturb_each_other(transcriber):
    samples = clip("engine-7-responding")
    with ThreadPoolExecutor(2) as pool:
        hearing, spots = pool.submit(transcriber.hear, samples), pool.submit(transcriber.spot, clip("mayday")[:30000])
    assert hearing.result() == transcriber.hear(samples)
    assert spots.result()[0].kind == "mayday"


def test_checks_overlap_by_more_than_a_phrase():
    at = next_spot_at(0)
    while at < 60:
        assert 0 < next_spot_at(at) - at <= spot_window_s - 1.5
        at = next_spot_at(at)
