"""Voice that a transcript passes over.

Whisper skips what looks to it like no part of the sentence: a hail, a repeat, a second speaker. Its attention shows
where each word came from, so a stretch of voice between two such places got no words.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asr.decoding import ClipDecoder
from asr.signalling.silero import FRAME
from models.audio import RATE, Samples

MARK = "[...]"  # stands in a transcript for voice that could not be read
_FRAME_S = FRAME / RATE
_BEFORE_A_TOKEN_S, _AFTER_A_TOKEN_S = 0.3, 0.45  # its own sound lies within this of its place
_LEAST_VOICE_S = 0.35
_MARGIN_S = 0.15


@dataclass(frozen=True, slots=True, eq=False)
class SkippedVoice:
    at: int  # in the text
    samples: Samples
    voice_s: float


def find_gaps(listening: ClipDecoder, text: str, times: Sequence[tuple[int, float]]) -> list[SkippedVoice]:
    """`times` has each token's place in the text, and its second in the sound."""
    samples, chances = listening.samples, listening.speech_chances
    if not times or chances is None:
        return []
    places = [(0, -_AFTER_A_TOKEN_S), *_steadied(text, times), (len(text), len(samples) / RATE + _BEFORE_A_TOKEN_S)]
    gaps, reached = [], -_AFTER_A_TOKEN_S
    for (_, before), (at, after) in pairwise(places):
        reached = max(reached, before)
        first, last = (max(0, round(s / _FRAME_S)) for s in (reached + _AFTER_A_TOKEN_S, after - _BEFORE_A_TOKEN_S))
        voiced = first + np.flatnonzero(chances[first:last] > 0.5)
        is_between_words = at in (0, len(text)) or text[at - 1] == " "
        if is_between_words and (voice_s := len(voiced) * _FRAME_S) >= _LEAST_VOICE_S:
            start_s, end_s = voiced[0] * _FRAME_S - _MARGIN_S, (voiced[-1] + 1) * _FRAME_S + _MARGIN_S
            gaps.append(SkippedVoice(at, samples[max(0, round(start_s * RATE)) : round(end_s * RATE)], voice_s))
    return gaps


def _steadied(text: str, times: Sequence[tuple[int, float]]) -> list[tuple[int, float]]:
    """The token that opens a sentence attends to wherever voice next begins, even if it then skips that voice."""
    steadied = list(times)
    for number, ((at, _), (_, following)) in enumerate(pairwise(times)):
        opens = not number or text[:at].rstrip().endswith((".", "?", "!"))
        is_one_phrase = not any(mark in text[at : times[number + 1][0]] for mark in ".,?!") and not text[at].isdigit()
        if opens and is_one_phrase:
            steadied[number] = at, max(times[number][1], following - _AFTER_A_TOKEN_S)
    return steadied
