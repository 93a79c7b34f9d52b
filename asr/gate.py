"""The gate: a cheap, keen listener that tells the spotter when to look. `scripts/gate` trains it.

It runs whisper-tiny's encoder on a short window. A small trained head scores the usual emergency phrases. An agency's
own phrase is scored by that model's decoder instead, so it needs no training.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asr.beam_search import Hypothesis
from asr.decoding import ClipDecoder
from asr.whisper.graph import Floats
from asr.whisper.model import Whisper
from models.audio import RATE, Samples

WEIGHTS = Path(__file__).with_suffix(".npz")
WINDOW_S, HOP_S, SHORTEST_S = 1.75, 0.25, 0.75
# What the head is trained to hear, and the profile's `spoken` phrases that each stands for.
CLASSES = {
    "mayday": ("mayday",),
    "code 20": ("code 20",),
    "emergency": ("emergency traffic", "emergency, emergency", "emergency message"),
    "evacuate": ("evacuate the building", "evacuate the structure", "evacuate, evacuate"),
    "air priority": ("air priority",),
    "firefighter": ("firefighter down", "firefighter trapped", "firefighter missing"),
}
DILATIONS = (1, 2, 4)
KERNEL = 5
HIT = 0.0  # log odds
_SCAN_HOP_S = 0.4  # a phrase is still whole in one window
_EVEN_ODDS = -4.0  # the decoder's log probability for an agency's own phrase that counts as such
_NO_WORDS = Hypothesis((), "", 0.0, "")
_MOST_OWN_PHRASES = 12


class Gate:
    """Any thread may call it. It takes one core, and does not wait for the recogniser."""

    def __init__(self, model: Path, phrases: Sequence[str]) -> None:
        self._whisper = Whisper(model, threads=1, for_the_gate=True)
        trained = {phrase: number for number, said in enumerate(CLASSES.values()) for phrase in said}
        self._trained = {phrase: trained[phrase] for phrase in phrases if phrase in trained}
        self._own = [phrase for phrase in phrases if phrase not in trained]
        self._prompt = " ".join(f"{phrase.capitalize()}." for phrase in self._own[:_MOST_OWN_PHRASES]) + " Copy that."

    def score(self, window: Samples) -> dict[str, float]:
        """The log odds of each phrase, in at most `WINDOW_S` of sound."""
        encoded = self._whisper.encode(window)
        by_class = head(encoded.clip_states)
        odds = {phrase: float(by_class[number]) for phrase, number in self._trained.items()}
        if self._own:
            view = ClipDecoder(self._whisper, window, encoded).view(self._prompt)
            odds |= dict.fromkeys(self._own, -math.inf)
            for hit in view.sightings(_NO_WORDS, self._own, 2 * _EVEN_ODDS):
                odds[hit.phrase] = max(odds[hit.phrase], hit.score - _EVEN_ODDS)
        return odds

    def scan(self, samples: Samples) -> dict[str, float]:
        """The best log odds of each phrase, anywhere in a clip."""
        scores = [self.score(window) for window in windows(samples)]
        return {phrase: max(score[phrase] for score in scores) for phrase in scores[0]} if scores else {}


def windows(samples: Samples) -> Iterator[Samples]:
    """Whole windows, the last of which ends with the clip."""
    size, hop = round(WINDOW_S * RATE), round(_SCAN_HOP_S * RATE)
    if len(samples) >= HOP_S * RATE:
        for end in (*range(size, len(samples), hop), len(samples)):
            yield samples[max(0, end - size) : end]


def head(states: Floats) -> Floats:
    """The log odds of each class. Not `@`: BLAS would leave its threads spinning on the recogniser's cores."""
    weights = _weights()
    values = np.maximum(np.einsum("pv,fv->pf", states, weights["narrow"]) + weights["narrow_bias"], 0)
    values = values[: len(values) // 2 * 2].reshape(-1, 2, values.shape[1]).mean(axis=1)
    for layer, dilation in enumerate(DILATIONS):
        reach = KERNEL // 2 * dilation
        near = sliding_window_view(np.pad(values, ((reach, reach), (0, 0))), 2 * reach + 1, axis=0)[..., ::dilation]
        kernel = weights[f"layers_{layer}"]
        added = np.einsum("pv,fv->pf", near.reshape(len(values), -1), kernel.reshape(len(kernel), -1))
        values = values + np.maximum(added + weights[f"layers_{layer}_bias"], 0)
    return np.asarray((np.einsum("pv,cv->pc", values, weights["out"]) + weights["out_bias"]).max(axis=0))


@cache
def _weights() -> dict[str, Floats]:
    with np.load(WEIGHTS) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}
