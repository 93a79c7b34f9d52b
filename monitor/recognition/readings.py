"""The readings of one clip: a quick look for a status report, and a careful one for anything else."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from asr.beam_search import Effort, Hints, Hypothesis
from asr.decoding import ClipDecoder
from asr.gaps import SkippedVoice, find_gaps
from asr.hallucination import is_an_echo, is_shaky
from asr.prompts import TALK_PROMPT
from monitor.recognition.emergency_detector import emergencies_in
from monitor.recognition.rescoring import Candidate, Context

_SEARCH, _LONG_SEARCH = Effort(width=3, margin=3.0), Effort(width=2, margin=1.5)
SHORT_S = 10.0  # status reports and pages are no longer
_PLAIN = -2.5  # log probability of a whole reading, with no prompt
# The careful look adds these to a reading's log probability after the prompt of talk.
_ROUTINE_SHARE, _UNPROMPTED_SHARE = 0.3, 0.2
_A_WORD, _A_SKIPPED_SECOND = 0.2, -3.0


class Readings:
    """`candidates` are best first, as `view` scores them. No word of theirs comes from a prompt alone."""

    def __init__(self, listening: ClipDecoder, routine_prompt: str, context: Context, hints: Hints) -> None:
        self.listening = listening
        self.view = self.routine = listening.view(routine_prompt)
        found = self.routine.hypotheses(_SEARCH if listening.seconds <= SHORT_S else _LONG_SEARCH, hints)
        self.candidates = context.rank(found)
        self.routine_best = self.candidates[0].hypothesis
        self.unprompted = listening.view("", like=self.routine_best)
        if not self._will_do(self.candidates[0]):
            self.view = listening.view(TALK_PROMPT, like=self.routine_best)
            self.candidates = context.rank(self._look_carefully(found, hints))

    def supported(self, hypotheses: Iterable[Hypothesis]) -> list[Hypothesis]:
        """Those that hold no word of the routine prompt's making."""
        return [one for one in hypotheses if not is_an_echo(one, self.routine, self.unprompted)]

    def gaps(self, hypothesis: Hypothesis) -> list[SkippedVoice]:
        return find_gaps(self.listening, hypothesis.text, self.view.times(hypothesis))

    def _will_do(self, best: Candidate) -> bool:
        if emergencies_in(best.reading):
            return True
        [unprompted] = self.unprompted.rescored([best.hypothesis])
        is_sound = bool(best.reading.statuses and self.supported([best.hypothesis])) or unprompted.score > _PLAIN
        return is_sound and not self.gaps(best.hypothesis)

    def _look_carefully(self, routine: Sequence[Hypothesis], hints: Hints) -> list[Hypothesis]:
        found = [*self.view.hypotheses(_SEARCH, hints), *self.view.rescored(routine)]
        best = max(weighed := self._weighed(found), key=lambda hypothesis: hypothesis.weight, default=None)
        if best and not is_shaky(best) and not self.gaps(best):
            return weighed
        unprompted = self.unprompted.hypotheses(_SEARCH, hints)
        if weighed := self._weighed([*found, *self.view.rescored(unprompted)]):
            return weighed
        self.view = self.unprompted
        return unprompted

    def _weighed(self, hypotheses: Sequence[Hypothesis]) -> list[Hypothesis]:
        found = distinct(hypotheses)
        scores = zip(found, self.routine.rescored(found), self.unprompted.rescored(found), strict=True)
        return [
            replace(talk, adjustment=self._adjustment(talk, as_routine, unprompted))
            for talk, as_routine, unprompted in scores
            if not any(is_an_echo(talk, view, self.unprompted) for view in (self.view, self.routine))
        ]

    def _adjustment(self, talk: Hypothesis, routine: Hypothesis, unprompted: Hypothesis) -> float:
        others = _ROUTINE_SHARE * (routine.score - talk.score) + _UNPROMPTED_SHARE * (unprompted.score - talk.score)
        skipped_s = sum(gap.voice_s for gap in self.gaps(talk))
        return others + _A_WORD * talk.words.count(" ") + _A_SKIPPED_SECOND * skipped_s


def distinct(hypotheses: Iterable[Hypothesis]) -> list[Hypothesis]:
    """Of those with the same words, the likeliest."""
    ordered = sorted(hypotheses, key=lambda hypothesis: hypothesis.score)
    return list({hypothesis.words: hypothesis for hypothesis in ordered}.values())
