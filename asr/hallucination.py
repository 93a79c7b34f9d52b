"""Telling words that were heard from words that Whisper made up.

Given noise, it repeats its prompt or signs off a video. It then usually also doubts that there was speech, and is
unsure of the words; a weak call that is really there seldom has both faults.
"""

import re
import statistics

from asr.beam_search import Hypothesis
from asr.decoding import PromptedDecoder
from asr.whisper.vocabulary import letters_of

_SHAKY = -0.55  # mean log probability of a token
_HOPELESS = -1.6
_NO_SPEECH = 0.6
_WEAK = -5.5  # log probability of a whole reading
_UNHEARD = -6.3  # mean log probability of a word, with no prompt
_WORDS_A_SECOND = 6.5
# What Whisper learnt from the ends of videos. They are invented only if the transcript holds nothing else.
_SIGN_OFFS = re.compile(
    r"(you|bye|and|so|thankyou(verymuch|somuch)?forwatching|thanksforwatching|(please|dontforgetto|likeand)*subscribe"
    r"(to(my|our|the)channel)?|(ill|well)?seeyou(guys)?(inthenext(video|one)|nexttime)|subtitlesby.{0,40})*"
)


def is_shaky(hypothesis: Hypothesis) -> bool:
    return _mean(hypothesis) < _SHAKY


def is_a_sign_off(text: str) -> bool:
    """Whether a transcript is empty, or is only one of Whisper's stock endings."""
    return _SIGN_OFFS.fullmatch(letters_of(text)) is not None


def is_invented(hypothesis: Hypothesis, no_speech: float, seconds: float) -> bool:
    if is_a_sign_off(hypothesis.text) or len(hypothesis.text.split()) > 2 + _WORDS_A_SECOND * seconds:
        return True
    return _mean(hypothesis) < (-0.8 if no_speech > _NO_SPEECH else _HOPELESS)


def may_be_an_echo(hypothesis: Hypothesis) -> bool:
    return hypothesis.score < _WEAK


def is_an_echo(hypothesis: Hypothesis, unprompted: PromptedDecoder) -> bool:
    """Whether only the prompt gives these words. Numbers are left out, as the prompt also sets how they are written."""
    scores = [word.score for word in unprompted.words(hypothesis) if not word.span.of(hypothesis.text).isdigit()]
    return bool(scores) and statistics.fmean(scores) < _UNHEARD


def _mean(hypothesis: Hypothesis) -> float:
    return hypothesis.score / (len(hypothesis.tokens) + 1)
