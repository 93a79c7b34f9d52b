"""The real model, on synthetic speech."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from asr.decoding import ClipDecoder
from asr.gaps import MARK, find_gaps
from asr.gate import HIT, Gate
from asr.model_store import GATE_MODEL, ensure_model
from asr.signalling.clip import Examined
from asr.whisper.known_clip import KNOWN_WORDS, known_clip
from asr.whisper.model import Whisper
from asr.whisper.vocabulary import letters_of
from benchmarks.synth import sounds
from models.profile_files import load_profile
from models.traffic import Expected, Hearing, Span
from monitor.recognition.faster_whisper_engine import FasterWhisperEngine
from monitor.recognition.second_readings import with_gaps_filled, with_misuse_checked
from monitor.recognition.transcriber import Transcriber, next_spot_at, spot_window_s
from parsers.parser import parser_for
from recordings.audio_file import read_samples


def clip(name):
    return read_samples(Path(__file__).parents[2] / "clips" / f"{name}.wav")


def with_noise(samples, noise, dbfs):
    return samples + sounds.at_level(noise(len(samples) / 16000, np.random.default_rng(2)), dbfs)


@pytest.fixture(scope="module")
def transcriber(small):
    return Transcriber(load_profile("plain"), small, gate=ensure_model(GATE_MODEL))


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


@pytest.fixture(scope="module")
def whisper(small):
    return Whisper(small)


def filled(whisper, samples, text, times, doubts=()):
    gaps = find_gaps(ClipDecoder(whisper, samples), text, times)
    return with_gaps_filled(Hearing(text=text, doubts=doubts), gaps, whisper, parser_for(load_profile()).parse)


def test_voice_that_got_no_words_is_read_again_and_is_unsure(whisper):
    first = clip("medic-4-available")
    samples = np.concatenate([first, sounds.silence(1), clip("engine-7-responding")])
    start = len(first) / 16000 + 1
    times = [(0, start + 0.3), (7, start + 0.6), (9, start + 1.1), (12, len(samples) / 16000 - 0.4)]
    hearing = filled(whisper, samples, "Engine 7 responding.", times, (Span(7, 8),))
    assert letters_of(hearing.text).replace("four", "4") == "medic4availableengine7responding"
    assert [span.of(hearing.text)[:5] for span in hearing.doubts] == ["Medic", "7"]


def test_voice_that_cannot_be_read_is_marked(whisper):
    samples = np.concatenate([sounds.silence(2), known_clip()[::-1]])
    assert filled(whisper, samples, "Okay.", [(0, 0.5)]).text == f"Okay. {MARK}"


def test_each_word_is_placed_in_the_sound_and_a_whole_reading_has_no_gap(whisper):
    listening = ClipDecoder(whisper, np.concatenate([sounds.silence(2), known_clip()]))
    view = listening.view("")
    times = view.times(best := view.best())
    seconds = [second for _, second in times[1:]]
    assert seconds == sorted(seconds)
    assert 2 < seconds[0] < 3 < listening.seconds - 1 < seconds[-1]
    assert find_gaps(listening, best.text, times) == []


def test_a_swear_word_that_a_second_reading_lacks_is_unsure(whisper):
    hearing = Hearing(text="The damn engine is back at the station")
    checked = with_misuse_checked(hearing, parser_for(load_profile()).parse(hearing.text), known_clip(), whisper)
    assert [span.of(hearing.text) for span in checked.doubts] == ["damn"]


def test_the_gate_hits_on_a_mayday_within_a_second_and_not_on_routine_traffic(transcriber):
    assert transcriber.screen(clip("mayday")[:16000])
    assert [transcriber.screen(clip(name)) for name in ("engine-7-responding", "medic-4-available")] == [False, False]


def test_the_gate_hears_an_agencys_own_phrase_with_no_training():
    gate = Gate(ensure_model(GATE_MODEL), ["medic 4", "signal zero"])
    odds = gate.scan(clip("medic-4-available"))
    assert odds["medic 4"] > HIT > odds["signal zero"]


def test_the_smallest_model_reads_the_known_clip():
    hearing = Transcriber(load_profile("plain"), ensure_model("tiny")).hear(known_clip())
    assert letters_of(hearing.text) == letters_of(KNOWN_WORDS)


def test_the_second_engine_reads_speech_and_leaves_tones_alone():
    engine = FasterWhisperEngine(ensure_model("tiny"))
    assert letters_of(engine.hear(known_clip()).text) == letters_of(KNOWN_WORDS)
    assert (engine.hear(sounds.two_tone(600, 900)).sound, engine.spot(clip("mayday"))) == ("tones", ())
