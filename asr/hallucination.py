"""Telling words that were heard from words that Whisper made up.

Given noise, it repeats its prompt or signs off a video. It then usually also doubts that there was speech, and is
unsure of the words; a weak call that is really there seldom has both faults.
"""

import re

from asr.beam_search import Hypothesis
from asr.decoding import PromptedDecoder
from asr.whisper.vocabulary import letters_of

_SHAKY = -0.55  # mean log probability of a token
_SCRAP = -0.8
_HOPELESS = -1.6
_NO_SPEECH = 0.6
_UNHEARD = -7.5  # log probability of a word, with no prompt
_SUPPLIED = 4.0  # what the prompt adds to that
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


def is_a_guess(hypothesis: Hypothesis, no_speech: float, seconds: float) -> bool:
    """A stricter test than `is_invented`, for a scrap of sound that is read out of its context."""
    return is_invented(hypothesis, no_speech, seconds) or no_speech > _NO_SPEECH / 2 or _mean(hypothesis) < _SCRAP


def is_an_echo(hypothesis: Hypothesis, prompted: PromptedDecoder, unprompted: PromptedDecoder) -> bool:
    """Whether a word comes from the prompt, not the sound. Numbers are left out, as it sets how they are written."""
    return any(
        without.score < _UNHEARD and with_it.score - without.score > _SUPPLIED
        for with_it, without in zip(prompted.words(hypothesis), unprompted.words(hypothesis), strict=True)
        if not with_it.span.of(hypothesis.text).isdigit()
    )


def _mean(hypothesis: Hypothesis) -> float:
    return hypothesis.score / (len(hypothesis.tokens) + 1)
