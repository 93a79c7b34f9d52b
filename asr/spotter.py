"""Emergency phrases found in the sound, whatever the best transcript says.

At each word of a transcript, the spotter asks how likely Whisper was to write the phrase there instead, summed over
every way to spell it. A "maybe" that was nearly "Mayday" shows up; one that plainly was not does not.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from asr.whisper.lattice import Lattice
from asr.whisper.vocabulary import Tokens, Vocabulary, letters_of

HOPELESS = -10.0  # log probability
_OUTSPELLED = 5.0  # a spelling this far behind another at its place adds nothing to the sum
_BREADTH = 12  # spellings followed at once, over all phrases and places


@dataclass(frozen=True, slots=True)
class PhraseHit:
    phrase: str
    score: float  # log probability of the phrase at this place, given the words before it
    before: Tokens
    spelled: Tokens


@dataclass(frozen=True, slots=True)
class _Attempt:
    phrase: str
    before: Tokens
    spelled: Tokens
    left: str  # letters still to be spelled
    score: float


def sight(
    lattice: Lattice,
    vocabulary: Vocabulary,
    opening: Tokens,
    transcript: Tokens,
    phrases: Sequence[str],
    floor: float = HOPELESS,
) -> list[PhraseHit]:
    """The places where a phrase has a chance, best first. No spelling is followed below `floor`."""
    starts = [at for at, token in enumerate(transcript) if not at or vocabulary.pieces[token].startswith(" ")]
    attempts = [
        _Attempt(phrase, transcript[:at], (), letters_of(phrase), 0.0)
        for at in (*starts, len(transcript))
        for phrase in phrases
    ]
    found: dict[tuple[str, Tokens], PhraseHit] = {}
    while attempts:
        longer = []
        rows = lattice.following([opening + attempt.before + attempt.spelled for attempt in attempts])
        for attempt, following in zip(attempts, rows, strict=True):
            if attempt.left:
                for token, left in _next_spellings(attempt, vocabulary):
                    if (score := attempt.score + float(following[token])) > floor:
                        longer.append(_Attempt(attempt.phrase, attempt.before, (*attempt.spelled, token), left, score))
                continue
            # "Code 20" is not in "code 2050".
            runs_on = np.exp(following[: vocabulary.end][vocabulary.carries_on]).sum()
            score = attempt.score + float(np.log(max(1 - runs_on, 1e-6)))
            first = found.get((attempt.phrase, attempt.before))
            total = float(np.logaddexp(first.score, score)) if first else score
            spelled = first.spelled if first and first.score > score else attempt.spelled
            found[attempt.phrase, attempt.before] = PhraseHit(attempt.phrase, total, attempt.before, spelled)
        attempts = _best_of(_in_the_running(longer, found.values()))
    return sorted(found.values(), key=lambda sighting: -sighting.score)


def _in_the_running(attempts: list[_Attempt], found: Iterable[PhraseHit]) -> list[_Attempt]:
    leading: dict[tuple[str, Tokens | None], float] = defaultdict(lambda: -math.inf)
    for sighting in found:
        leading[sighting.phrase, None] = max(leading[sighting.phrase, None], sighting.score)
    for attempt in attempts:
        leading[attempt.phrase, attempt.before] = max(leading[attempt.phrase, attempt.before], attempt.score)
    return [
        attempt
        for attempt in attempts
        if attempt.score + _OUTSPELLED > max(leading[attempt.phrase, None], leading[attempt.phrase, attempt.before])
    ]


def _best_of(attempts: list[_Attempt]) -> list[_Attempt]:
    """Each phrase keeps its two best, so that a transmission full of one cannot crowd out another."""
    attempts.sort(key=lambda attempt: -attempt.score)
    kept: list[_Attempt] = []
    for rank, attempt in enumerate(attempts):
        if rank < _BREADTH or sum(other.phrase == attempt.phrase for other in kept) < 2:
            kept.append(attempt)
    return kept


def _next_spellings(attempt: _Attempt, vocabulary: Vocabulary) -> list[tuple[int, str]]:
    options = [
        (token, attempt.left[length:])
        for length in range(1, len(attempt.left) + 1)
        for token in vocabulary.spellings(attempt.left[:length])
    ]
    if not attempt.spelled:
        return [(token, left) for token, left in options if not attempt.before or vocabulary.pieces[token][0] == " "]
    if vocabulary.pieces[attempt.spelled[-1]][-1].isalnum():
        options += [(int(mark), attempt.left) for mark in vocabulary.marks]
    return options
