import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.audio import RATE
from models.times import from_epoch
from recordings.key_ups import at_key_ups
from recordings.turns import SpeakerTurn, split_turns
from tests.recordings.recorders import START
from tests.recordings.sounds import hiss, silence, tone


def call_of(*seconds):
    """Voice and pause by turns, over faint noise."""
    parts = [silence(length) if number % 2 else tone(500, length) for number, length in enumerate(seconds)]
    samples = np.concatenate(parts).astype(np.float32)
    return samples + hiss(len(samples), 1).astype(np.float32)


@pytest.mark.parametrize("early_s", [0.1, 0.4, 0.9])
def test_an_early_mark_leaves_the_last_word_with_its_speaker(early_s):
    turns = [SpeakerTurn(0, "1"), SpeakerTurn(2 - early_s, "2")]
    labels = {"channel": "fire", "system": "s", "talkgroup": 1, "emergency": False, "origin": ""}
    first, second = split_turns(call_of(2, 0.8, 1), start=from_epoch(START), turns=turns, **labels)
    assert (first.radio_id, second.radio_id) == ("1", "2")
    assert 2 <= len(first.samples) / RATE <= 2.3


@pytest.mark.parametrize(
    ("seconds", "mark_s"),
    [
        pytest.param((2, 0.8, 1), 2.4, id="in a pause"),
        pytest.param((2, 0.25, 0.5, 0.8, 1), 2.25, id="just after a pause, and before a longer one"),
        pytest.param((2, 0.3, 1), 1.6, id="before a breath"),
        pytest.param((3, 0.8, 1), 1.5, id="far from a pause"),
        pytest.param((2, 0.8), 1.6, id="before the last word of all"),
    ],
)
def test_a_mark_that_may_be_right_stays(seconds, mark_s):
    marks = [0, round(mark_s * RATE)]
    assert at_key_ups(marks, call_of(*seconds)) == marks


@given(st.lists(st.floats(0.05, 1.2), min_size=1, max_size=8), st.sets(st.floats(0, 1, exclude_max=True), max_size=6))
def test_marks_keep_their_order_and_stay_in_the_call(seconds, shares):
    samples = call_of(*seconds)
    marks = sorted({0, *(int(share * len(samples)) for share in shares)})
    moved = at_key_ups(marks, samples)
    assert moved == sorted(set(moved))
    assert all(0 <= new - old < 1.2 * RATE and new < len(samples) for old, new in zip(marks, moved, strict=True))
