import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from asr.signalling import examine
from benchmarks.synth import sounds
from models.audio import RATE
from tests.asr.scenes import hiss, scene, seconds, voice


def heard(*parts, floor_dbfs=-45):
    sound = np.concatenate(parts)
    return examine(scene(seconds(sound) + 0.6, (0.3, sound), floor_dbfs=floor_dbfs))


def kinds(examined):
    return [(signal.kind, signal.frequencies_hz) for signal in examined.signals]


def about(*hz):
    return pytest.approx(hz, abs=2)


@settings(max_examples=20)
@given(st.floats(288, 2468), st.sampled_from([0.5, 0.9, 0.973, 1.027, 1.3]), st.sampled_from([1, 3]))
def test_a_two_tone_page_gives_both_frequencies_even_when_overdriven(first_hz, ratio, drive):
    second_hz = max(288.0, first_hz * ratio) if first_hz > 320 else first_hz * 1.1
    examined = heard(sounds.band_limited(0.4 * np.tanh(drive * 3 * sounds.two_tone(first_hz, second_hz)), 200, 3400))
    assert kinds(examined) == [("two_tone", about(first_hz, second_hz))]
    assert (examined.signals[0].start_s, examined.signals[0].end_s) == pytest.approx((0.3, 4.3), abs=0.05)
    assert examined.sound == "tones"


@pytest.mark.parametrize(
    ("sound", "kind", "hz"),
    [
        (sounds.two_tone(1082, 701), "two_tone", (1082, 701)),
        (sounds.two_tone(1082, 701)[RATE // 2 :], "two_tone", (1082, 701)),
        (sounds.tone(1500, 3), "long_tone", (1500,)),
        (sounds.tone(349, 8), "long_tone", (349,)),
        (sounds.hi_low(1500, 800), "hi_low", (800, 1500)),
        (sounds.hi_low(960, 770, 4, 0.5), "hi_low", (770, 960)),
        (sounds.pulsed(1000), "pulsed", (1000,)),
        (sounds.tone(900, 0.3), "beep", (900,)),
    ],
)
@pytest.mark.parametrize("floor_dbfs", [None, -28])
def test_each_kind_of_tone(sound, kind, hz, floor_dbfs):
    examined = heard(sound, floor_dbfs=floor_dbfs)
    assert kinds(examined) == [(kind, about(*hz))]
    assert examined.sound == "tones"


@pytest.mark.parametrize("gap_s", [0, 0.8])
def test_stacked_pages_are_told_apart(gap_s):
    examined = heard(sounds.two_tone(600, 900), sounds.silence(gap_s), sounds.two_tone(1200, 750))
    assert kinds(examined) == [("two_tone", about(600, 900)), ("two_tone", about(1200, 750))]


@pytest.mark.parametrize(("length_s", "kind"), [(0.4, "beep"), (3, "long_tone")])
def test_an_alert_tone_just_before_a_page_does_not_join_it(length_s, kind):
    examined = heard(sounds.tone(1500, length_s), sounds.two_tone(600, 900))
    assert kinds(examined) == [(kind, about(1500)), ("two_tone", about(600, 900))]


def test_a_crackle_does_not_break_a_tone():
    assert kinds(heard(scene(4, (0, sounds.tone(1000, 4)), (2, hiss(0.1, -10))))) == [("long_tone", about(1000))]


@pytest.mark.parametrize("digits", ["123A456B789C*0#D", "911"])
def test_dtmf_gives_its_digits(digits):
    examined = heard(sounds.dtmf(digits))
    assert [(signal.kind, signal.digits) for signal in examined.signals] == [("dtmf", digits)]
    assert examined.sound == "tones"


def test_dtmf_gives_a_pair_of_frequencies_for_each_digit():
    assert kinds(heard(sounds.dtmf("19"))) == [("dtmf", about(697, 1209, 852, 1477))]


def test_tones_are_silenced_and_the_voice_after_them_is_untouched():
    sound = scene(10, (0.3, sounds.two_tone(600, 900)), (5, voice()))
    examined = examine(sound)
    assert examined.sound == "speech"
    assert not examined.speech[round(0.3 * RATE) : round(4.3 * RATE)].any()
    assert np.array_equal(examined.speech[5 * RATE :], sound[5 * RATE :])


@pytest.mark.parametrize("voice_s", [1, 5.8])
def test_words_under_a_tone_are_kept_and_the_tone_is_not(voice_s):
    words = scene(11, (voice_s, voice(dbfs=-28)), floor_dbfs=None)
    examined = examine(words + scene(11, (0, sounds.tone(1500, 6))))
    under = slice(round(voice_s * RATE), round(5.95 * RATE))
    assert examined.sound == "speech"
    assert np.corrcoef(examined.speech[under], words[under])[0, 1] > 0.8
