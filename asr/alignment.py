"""Where in a clip each word of a known transcript lies, by Whisper's attention. It errs towards a longer stretch."""

import re
from dataclasses import dataclass
from pathlib import Path

from asr.decoding import ClipDecoder
from asr.whisper.model import Whisper
from models.audio import RATE, Samples
from models.traffic import Span

_LONGEST_S = 30
_MARGIN_S = 0.3
_UNHEARD = -3.0  # mean log probability of a token, below which attention no longer follows the words


@dataclass(frozen=True, slots=True)
class TimedWord:
    span: Span
    from_s: float
    to_s: float


class Aligner:
    def __init__(self, model: Path) -> None:
        self._whisper = Whisper(model, threads=1)

    def timed_words(self, samples: Samples, text: str) -> list[TimedWord]:
        """Each word reaches to its neighbours' places. Nothing, if the words cannot be followed through the sound."""
        length_s = len(samples) / RATE
        if not text.strip() or not 0.1 < length_s <= _LONGEST_S:
            return []
        view = ClipDecoder(self._whisper, samples).view("")
        [spelt] = view.scored([text])
        if spelt.text != text or spelt.score / len(spelt.tokens) < _UNHEARD:
            return []
        places = view.times(spelt)
        timed = []
        for word in re.finditer(r"\S+", text):
            before = [second for at, second in places if at < word.start()]
            own = [second for at, second in places if word.start() <= at < word.end()]
            after = [second for at, second in places if at >= word.end()]
            # Attention that jumps, as between the two tellings of a page, makes the stretch take in both places.
            from_s = min([*before[-1:], *own, *after], default=0.0) - _MARGIN_S if before else 0.0
            to_s = max([*before, *own, *after[:1]]) + _MARGIN_S if after else length_s
            timed.append(TimedWord(Span(*word.span()), round(max(0.0, from_s), 2), min(length_s, round(to_s, 2))))
        return timed
