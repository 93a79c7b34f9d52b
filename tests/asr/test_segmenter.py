import tracemalloc
from functools import cache
from itertools import cycle, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from asr.segmenter import Segmenter
from asr.signalling import examine
from benchmarks.synth import radio, sounds
from models.audio import RATE
from tests.asr.scenes import cut, hiss, holds, scene, seconds, span, voice

CALLS = ((2.0, "engine-7-responding"), (5.0, "clear"), (7.0, "mayday"), (14.0, "medic-4-available"))


def calls(dbfs=-20):
    return [(start_s, voice(name, dbfs)) for start_s, name in CALLS]


def assert_one_each(segments, placed):
    assert len(segments) == len(placed), [span(segment) for segment in segments]
    for segment, (start_s, samples) in zip(segments, placed, strict=True):
        assert holds(segment, start_s, samples), (span(segment), start_s)
        assert start_s - span(segment)[0] < 0.5
        assert seconds(segment.samples) < seconds(samples) + 1.5


def spoken(segments):
    return [segment for segment in segments if examine(segment.samples).sound == "speech"]


@pytest.mark.parametrize(
    ("voice_dbfs", "floor_dbfs"), [(-20, None), (-20, -70), (-8, -45), (-55, None), (-55, -80), (-28, -42)]
)
def test_each_call_is_one_whole_segment_on_quiet_and_loud_feeds(voice_dbfs, floor_dbfs):
    assert seconds(voice("clear")) < 0.55
    assert_one_each(cut(scene(18, *calls(voice_dbfs), floor_dbfs=floor_dbfs)), calls(voice_dbfs))


@pytest.mark.parametrize(
    "noise",
    [hiss(22, -30), sounds.hum(22, -28), sounds.hum(22, -28, mains_hz=50), np.full(22 * RATE, 0.2, np.float32)],
    ids=["hiss", "hum-60", "hum-50", "offset"],
)
def test_constant_noise_neither_hides_nor_joins_calls(noise):
    later = [(start_s + 3, samples) for start_s, samples in calls()]
    assert_one_each(spoken(cut(scene(22, (0, noise), *later))), later)


@pytest.mark.parametrize("floor_dbfs", [None, -70, -45])
def test_a_quiet_channel_and_its_clicks_give_nothing(floor_dbfs):
    assert cut(scene(30, (9, hiss(0.01, -10)), (20, hiss(0.02, -10)), floor_dbfs=floor_dbfs)) == []


def test_line_noise_that_starts_late_or_drops_out_is_no_call():
    sound = hiss(20, -63)
    sound[: RATE // 5] = sound[8 * RATE : 9 * RATE] = 0
    assert cut(sound) == []


@pytest.mark.parametrize(("voice_dbfs", "floor_dbfs"), [(-20, -67), (-40, -64), (-15, -52)])
@pytest.mark.parametrize("wakes_s", [3, 3.7, 4.9])
def test_line_noise_that_follows_digital_silence_does_not_join_calls(voice_dbfs, floor_dbfs, wakes_s):
    call = voice("mayday", voice_dbfs)
    placed = [(5 + number * (seconds(call) + 1.3), call) for number in range(3)]
    segments = spoken(cut(scene(22, (wakes_s, hiss(22 - wakes_s, floor_dbfs)), *placed, floor_dbfs=None)))
    assert len(segments) == 3
    assert all(holds(segment, *one) for segment, one in zip(segments, placed, strict=True))


@pytest.mark.parametrize("name", ["clear", "mayday"])
@pytest.mark.parametrize("dbfs", [-15, -45])
def test_a_call_that_fills_the_input_is_kept_whole(name, dbfs):
    [segment] = cut(voice(name, dbfs))
    assert holds(segment, 0, voice(name))


def test_a_pause_for_breath_does_not_split_a_call():
    first = voice("engine-7-on-scene")
    assert len(cut(scene(8, (1, first), (1.7 + seconds(first), voice("clear")), floor_dbfs=None))) == 1


def test_calls_a_second_apart_stay_apart():
    first = voice("engine-7-on-scene")
    placed = [(1, first), (2.1 + seconds(first), voice("clear"))]
    assert_one_each(cut(scene(8, *placed)), placed)


def test_a_call_fainter_than_an_open_squelch_is_kept():
    sound, call = hiss(20, -18), voice("mayday", -28)
    keyed = scene(seconds(call) + 0.5, (0.25, call), floor_dbfs=-52)
    sound[10 * RATE :][: len(keyed)] = keyed
    [segment] = spoken(cut(sound))
    assert holds(segment, 10.25, call)
    assert span(segment)[1] < 12 + seconds(call)


def test_a_repeater_that_hangs_on_does_not_join_calls_or_look_stuck():
    placed = [(2, voice("engine-7-on-scene")), (7, voice("mayday"))]
    segments = spoken(cut(scene(18, (1.9, hiss(13, -45)), *placed)))
    assert_one_each(segments, placed)
    assert [segment.carrier_s for segment in segments] == [0, 0]


@pytest.mark.parametrize("lead_s", [0.2, 4])
@pytest.mark.parametrize("noise", [sounds.siren, sounds.alarm, sounds.beeper])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_muffled_mayday_under_a_louder_noise_reaches_the_recogniser_whole(noise, lead_s, seed):
    call = sounds.at_level(sounds.band_limited(voice(), 100, 1000, order=1), -26)
    length_s = lead_s + seconds(call) + 0.3
    beneath = sounds.at_level(noise(length_s, np.random.default_rng(seed)), -18) + hiss(length_s, -34)
    [segment] = spoken(cut(scene(length_s + 4, (2, beneath), (2 + lead_s, call))))
    assert holds(segment, 2 + lead_s, call)


def test_a_voice_as_steady_as_its_static_is_not_dropped():
    # Speech with its pauses and stresses pressed flat, as a mask and a radio's limiter do.
    call = sounds.band_limited(voice(), 100, 600, order=3)
    loudness = np.sqrt(np.convolve(call**2, np.ones(800) / 800, "same"))
    call = sounds.at_level((call / (loudness + 1e-9))[loudness > loudness.max() / 10], -24)
    call = np.tile(call, 3)
    [segment] = spoken(cut(scene(13, (2, hiss(seconds(call), -26)), (2, call))))
    assert holds(segment, 2, call)


@pytest.mark.parametrize(
    "tones",
    [sounds.two_tone(634.5, 928.1), sounds.tone(1000, 8), sounds.hi_low(1500, 800), sounds.pulsed(1000)],
    ids=["two-tone", "all-call", "hi-low", "pulsed"],
)
@pytest.mark.parametrize("name", ["engine-7-responding", "mayday"])
def test_a_page_and_its_voice_are_two_segments(tones, name):
    voice_s = 2.2 + seconds(tones)
    page, words = cut(scene(voice_s + 7, (2, tones), (voice_s, voice(name))))
    assert examine(page.samples).sound == "tones"
    assert holds(words, voice_s, voice(name))


def test_a_short_word_straight_after_tones_is_kept():
    [segment] = spoken(cut(scene(9, (2, sounds.tone(1000, 3)), (5.15, voice("clear")))))
    assert holds(segment, 5.15, voice("clear"))


def at_one_minute(segments):
    """How many segments span the moment at which the desk finds an open microphone."""
    return sum(segment.carrier_s < 60 <= segment.carrier_s + seconds(segment.samples) for segment in segments)


@pytest.mark.parametrize("talk_s", [40, 56, 57.5, 58.3, 61, 63.2])
def test_one_segment_spans_a_stuck_microphones_first_minute_whenever_people_talk(talk_s):
    talk = np.tile(voice(), 6) if talk_s == 40 else voice()
    segments = cut(scene(72, (3, hiss(69, -40)), (talk_s, talk)))
    assert at_one_minute(segments) == 1
    [words] = spoken(segments)
    assert holds(words, talk_s, talk)


def test_a_stuck_microphone_is_cut_into_pieces_that_leave_nothing_out():
    talk = np.resize(np.concatenate([voice(), sounds.silence(0.4)]), 95 * RATE)
    pieces = cut(scene(102, (3, talk), (3, hiss(95, -42))))
    assert len(pieces) >= 4
    assert max(seconds(piece.samples) for piece in pieces) <= 28
    assert span(pieces[0])[0] < 3 and span(pieces[-1])[1] >= 98
    assert all(span(after)[0] <= span(before)[1] for before, after in pairwise(pieces))
    for piece in pieces:
        assert piece.carrier_s == pytest.approx(span(piece)[0] - span(pieces[0])[0])


def test_a_stuck_microphone_with_nobody_talking_is_reported_once_and_hides_no_mayday():
    segments = cut(scene(150, (3, hiss(140, -35)), (120, voice())))
    assert at_one_minute(segments) == 1
    assert sum(seconds(segment.samples) for segment in segments) < 16
    [mayday] = spoken(segments)
    assert holds(mayday, 120, voice())


def test_a_sound_card_that_wakes_up_is_no_stuck_microphone():
    assert not any(segment.carrier_s for segment in cut(scene(80, (2, hiss(78, -66)), floor_dbfs=None)))


@cache
def busy_channel():
    rng = np.random.default_rng(3)
    tape = radio.Tape(rng)
    tape.add(sounds.two_tone(707, 810), 0.1)
    tape.add(radio.transmit(voice("engine-7-responding"), "weak", rng), 0.3)
    tape.add(hiss(3, -25), 1.2)
    tape.add(radio.transmit(voice(), "fireground", rng), 1.2)
    tape.add(voice("clear"), 1.2)
    return tape.samples()


@settings(max_examples=12)
@given(st.lists(st.integers(0, 40_000), max_size=5), st.integers(100, 700))
def test_cuts_do_not_depend_on_blocks_and_what_is_open_is_delivered(sizes, small):
    sound, segmenter, at, found, announced = busy_channel(), Segmenter(), 0, [], set()
    for size in cycle([*sizes, small]):
        found += segmenter.feed(sound[at : at + size])
        if current := segmenter.current():
            announced.add(current.start)
        if (at := at + size) >= len(sound):
            break
    found += segmenter.flush()
    assert [span(segment) for segment in found] == [span(segment) for segment in cut(sound, len(sound))]
    assert announced and announced <= {segment.start for segment in found}
    for segment in found:
        assert np.array_equal(segment.samples, sound[segment.start :][: len(segment.samples)])


def anything(rng):
    length_s = rng.choice([0.05, 0.3, 1, 3, 12]) * rng.uniform(1, 1.5)
    makers = (
        lambda: np.resize(voice(), round(length_s * RATE)),
        lambda: sounds.tone(rng.uniform(300, 2500), length_s),
        lambda: sounds.hi_low(1500, 800, length_s),
        lambda: sounds.beeper(length_s, rng),
        lambda: sounds.siren(length_s, rng),
        lambda: sounds.static(length_s, rng),
        lambda: sounds.hum(length_s),
        lambda: sounds.silence(length_s),
    )
    return sounds.at_level(makers[rng.integers(len(makers))](), rng.uniform(-60, -10))


@pytest.mark.parametrize("seed", range(4))
def test_any_run_of_sounds_gives_ordered_segments_that_fit_the_recogniser(seed):
    rng, segmenter, found, announced = np.random.default_rng(seed), Segmenter(), [], set()
    sound = np.concatenate([anything(rng) for _ in range(12)])
    for at in range(0, len(sound), RATE // 10):
        found += segmenter.feed(sound[at : at + RATE // 10])
        if current := segmenter.current():
            announced.add(current.start)
    found += segmenter.flush()
    assert found and announced <= {segment.start for segment in found}
    assert all(before.start < after.start for before, after in pairwise(found))
    for segment in found:
        assert 0 < seconds(segment.samples) <= 28
        assert np.array_equal(segment.samples, np.clip(sound[segment.start :][: len(segment.samples)], -1, 1))
        assert len(examine(segment.samples).speech) == len(segment.samples)


def test_an_open_call_can_be_heard_from_its_first_syllable():
    segmenter = Segmenter()
    assert segmenter.feed(scene(7, (2, voice()))[: round(2.3 * RATE)]) == []
    begins, ends = span(segmenter.current())
    assert begins < 2 and ends == pytest.approx(2.3)


def test_positions_run_on_after_a_flush():
    segmenter, first = Segmenter(), scene(3.007, (1, voice("clear")))
    segmenter.feed(first)
    assert segmenter.flush() == [] and segmenter.current() is None
    [segment] = segmenter.feed(scene(3, (1, voice("clear"))))
    assert holds(segment, seconds(first) + 1, voice("clear"))


def test_samples_that_are_no_numbers_do_not_deafen_the_channel():
    sound = scene(18, *calls())
    sound[[10, 9000, 9001]] = np.nan, np.inf, -np.inf
    assert_one_each(cut(sound), calls())


def test_memory_stays_flat():
    minute, segmenter, held = scene(60, *calls(), (20, np.resize(voice(), 35 * RATE))), Segmenter(), []
    tracemalloc.start()
    try:
        for _ in range(4):
            for at in range(0, len(minute), RATE):
                segmenter.feed(minute[at : at + RATE])
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[-1] - held[1] < 100_000
