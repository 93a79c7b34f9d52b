"""One clip, as Whisper reads it after one prompt or another."""

import copy
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from asr.beam_search import NO_HINTS, Effort, Hints, Hypothesis, as_hypotheses, search
from asr.signalling.silero import speech_chances
from asr.spotter import HOPELESS, PhraseHit, sight
from asr.whisper.encoder import Encoded
from asr.whisper.model import Whisper
from asr.whisper.vocabulary import Tokens, letters_of
from models.audio import RATE, Samples
from models.traffic import Span

_GREEDY = Effort(width=1, margin=0)
_TOKENS_A_SECOND = 8  # nobody talks faster, so more is a runaway


@dataclass(frozen=True, slots=True)
class DecodedWord:
    span: Span
    score: float  # log probability, whatever its case and the punctuation before it


class PromptedDecoder:
    """The clip after one prompt. Nothing is computed twice."""

    def __init__(self, listening: "ClipDecoder", prompt: str, like: Hypothesis | None = None) -> None:
        """`like` is another view's reading of the clip. It makes this one quicker, and does not sway it."""
        whisper = listening.whisper
        self._vocabulary, self._lattice = whisper.vocabulary, whisper.lattice(listening.sound)
        self._opening, self._times = self._vocabulary.opening(prompt), listening.sound.times
        self._lattice.expect(self._opening)
        if like:
            self._lattice.expect(self._opening[-2:] + like.tokens)
        self._most_tokens = min(round(_TOKENS_A_SECOND * (1 + listening.seconds)), whisper.longest - len(self._opening))
        first, _ = self._lattice.following([self._vocabulary.before_language(self._opening), self._opening])
        self.no_speech = float(np.exp(first[self._vocabulary.no_speech]))

    def copy(self) -> "PromptedDecoder":
        twin = copy.copy(self)
        twin._lattice = self._lattice.copy()
        return twin

    def hypotheses(self, effort: Effort, hints: Hints = NO_HINTS, start: Tokens = ()) -> list[Hypothesis]:
        most = self._most_tokens - 1
        return search(self._lattice, self._vocabulary, self._opening, hints, effort, most, start[: most - 1])

    def best(self, start: Tokens = ()) -> Hypothesis:
        """The likeliest way to go on from `start`, a token at a time."""
        return self.hypotheses(_GREEDY, start=start)[0]

    def scored(self, texts: Sequence[str]) -> list[Hypothesis]:
        """How well the sound bears out each text, however unlikely."""
        spelled = [self._vocabulary.encode(text)[: self._most_tokens - 1] for text in texts]
        return as_hypotheses(self._lattice, self._vocabulary, self._opening, spelled)

    def rescored(self, hypotheses: Sequence[Hypothesis]) -> list[Hypothesis]:
        """Another view's readings, with this one's scores."""
        spelled = [hypothesis.tokens[: self._most_tokens - 1] for hypothesis in hypotheses]
        return as_hypotheses(self._lattice, self._vocabulary, self._opening, spelled)

    def sightings(self, along: Hypothesis, phrases: Sequence[str], floor: float = HOPELESS) -> list[PhraseHit]:
        transcript = along.tokens[: self._most_tokens - 16]
        return sight(self._lattice, self._vocabulary, self._opening, transcript, phrases, floor)

    def times(self, hypothesis: Hypothesis) -> list[tuple[int, float]]:
        """For each token with letters, where it begins in the text and the second that it was read from."""
        vocabulary, tokens = self._vocabulary, hypothesis.tokens
        if not tokens:
            return []
        attention = self._lattice.attention([self._opening + tokens[:done] for done in range(len(tokens))])
        kernel = np.hanning(9)
        whole = vocabulary.text(tokens)
        at, times = len(whole.lstrip()) - len(whole), []
        for token, shares in zip(tokens, attention[:, : len(self._times)], strict=True):
            piece = vocabulary.pieces[token]
            if letters_of(piece):
                peak = np.convolve(shares, kernel)[len(kernel) // 2 :][: len(shares)].argmax()
                times.append((at + len(piece) - len(piece.lstrip()), float(self._times[peak])))
            at += len(piece)
        return times

    def words(self, hypothesis: Hypothesis) -> list[DecodedWord]:
        vocabulary, tokens = self._vocabulary, hypothesis.tokens
        rows = self._lattice.following([self._opening + tokens[:done] for done in range(len(tokens))])
        whole = vocabulary.text(tokens)
        by_character = np.zeros(len(whole))
        at = 0
        for token, following in zip(tokens, rows, strict=True):
            piece = vocabulary.pieces[token]
            if letters := letters_of(piece):
                chance = np.exp(following[list({token, *vocabulary.spellings(letters)})]).sum()
                unmarked = max(1 - np.exp(following[vocabulary.marks]).sum(), chance)
                by_character[at + len(piece) - 1] = np.log(chance / unmarked)
            at += len(piece)
        by_character = by_character[len(whole) - len(whole.lstrip()) :]
        return [
            DecodedWord(Span(*found.span()), float(by_character[found.start() : found.end()].sum()))
            for found in re.finditer(r"[^\W_]+(?:'\w+)?", hypothesis.text)
        ]


class ClipDecoder:
    def __init__(self, whisper: Whisper, samples: Samples, encoded: Encoded | None = None) -> None:
        self.whisper, self.samples, self.seconds = whisper, samples, len(samples) / RATE
        self.sound = whisper.listen(samples, encoded)

    @cached_property
    def speech_chances(self) -> NDArray[np.float32] | None:
        return speech_chances(self.samples)

    def view(self, prompt: str, like: Hypothesis | None = None) -> PromptedDecoder:
        return PromptedDecoder(self, prompt, like)
