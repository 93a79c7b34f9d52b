"""The likeliest readings of a clip: a beam search that narrows to one path wherever the sound is plain."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from asr.whisper.graph import Floats
from asr.whisper.lattice import Lattice
from asr.whisper.vocabulary import Tokens, Vocabulary, letters_of

_CHOICES = 24  # next tokens looked at for each path
_LONGEST_LOOP = 16  # tokens
_MOST_REPEATS = 4
_A_WORD = 0.3  # every word costs probability, so without this a reading that skips some would win


@dataclass(frozen=True, slots=True)
class Effort:
    width: int  # paths kept
    margin: float  # how far behind the best, in log probability, a path is dropped


@dataclass(frozen=True, slots=True)
class Hypothesis:
    tokens: Tokens
    text: str
    score: float  # log probability, from the sound alone
    words: str  # without case or punctuation
    adjustment: float = 0.0  # what other looks at the same sound add to it

    @property
    def weight(self) -> float:
        """For comparing with other readings of the same sound."""
        return self.score + self.adjustment + _A_WORD * self.words.count(" ")


class Hints:
    """Phrases to lean towards, each by so much log probability, and only once in a reading."""

    def __init__(self, phrases: Mapping[str, float]) -> None:
        self.whole: dict[str, float] = {}
        self.begun: dict[str, float] = {}  # a path is lent part of the lean early, or it would not live to earn it
        for phrase, lean in phrases.items():
            letters = letters_of(phrase)
            self.whole[letters] = max(lean, self.whole.get(letters, 0))
            for length in range(1, len(letters) + 1):
                share = lean * (length / len(letters)) ** 0.5
                self.begun[letters[:length]] = max(share, self.begun.get(letters[:length], 0))

    def worth(self, hinted: Iterable[str]) -> float:
        return sum(self.whole.get(letters, 0) for letters in sorted(hinted))


NO_HINTS = Hints({})


@dataclass(frozen=True, slots=True)
class _Path:
    tokens: Tokens = ()
    score: float = 0.0
    rank: float = 0.0  # the score, and what hints add
    words: str = ""  # without case or punctuation
    between_words: bool = True
    begun: tuple[str, ...] = ()
    hinted: frozenset[str] = frozenset()


def search(
    lattice: Lattice,
    vocabulary: Vocabulary,
    opening: Tokens,
    hints: Hints,
    effort: Effort,
    most_tokens: int,
    start: Tokens = (),
) -> list[Hypothesis]:
    """Hypotheses that differ in more than case and punctuation, best first. There is always one; it may be empty."""
    paths = [_follow(start, lattice.scores([(opening, start)])[0], vocabulary, hints)]
    fallback = paths[0]
    finished: dict[str, _Path] = {}
    for _ in range(most_tokens - len(start)):
        longer = []
        for path, following in zip(paths, lattice.following([opening + path.tokens for path in paths]), strict=True):
            for token in _choices(path, following, vocabulary):
                longer.append(_extend(path, token, vocabulary, float(following[token]), hints))
        longer.sort(key=lambda path: -path.rank)
        fallback = longer[0]
        floor = max(path.rank for path in (longer[0], *finished.values())) - effort.margin
        paths = []
        kept: set[tuple[str, bool]] = set()
        for path in longer:
            if path.rank < floor or len(paths) == effort.width:
                break
            if path.tokens[-1] == vocabulary.end:
                if path.words not in finished or path.rank > finished[path.words].rank:
                    finished[path.words] = path
            elif (path.words, path.between_words) not in kept:
                kept.add((path.words, path.between_words))
                paths.append(path)
        if not paths:
            break
    ranked = sorted(finished.values() or paths or [fallback], key=lambda path: -path.rank)
    return [_hypothesis(path, vocabulary) for path in ranked]


def as_hypotheses(
    lattice: Lattice, vocabulary: Vocabulary, opening: Tokens, spelled: Sequence[Tokens]
) -> list[Hypothesis]:
    """Each as the search would give it, had it found it."""
    ended = [(*tokens, vocabulary.end) for tokens in spelled]
    scores = lattice.scores([(opening, tokens) for tokens in ended])
    return [
        _hypothesis(_follow(tokens, parts, vocabulary, NO_HINTS), vocabulary)
        for tokens, parts in zip(ended, scores, strict=True)
    ]


def _follow(tokens: Tokens, scores: Sequence[float], vocabulary: Vocabulary, hints: Hints) -> _Path:
    path = _Path()
    for token, score in zip(tokens, scores, strict=True):
        path = _extend(path, token, vocabulary, score, hints)
    return path


def _hypothesis(path: _Path, vocabulary: Vocabulary) -> Hypothesis:
    tokens = tuple(token for token in path.tokens if token != vocabulary.end)
    return Hypothesis(tokens, vocabulary.text(tokens).strip(), path.score, path.words)


def _choices(path: _Path, following: Floats, vocabulary: Vocabulary) -> Iterator[int]:
    allowed = np.where(vocabulary.speakable, following[: vocabulary.end + 1], -np.inf)
    if not path.tokens:
        allowed[vocabulary.end] = -np.inf  # whether there is speech at all is judged later, on more than this
    near = np.flatnonzero(allowed > allowed.max() - 10)
    choices = [int(token) for token in near[np.argsort(-allowed[near], kind="stable")[:_CHOICES]]]
    yield from [token for token in choices if not _loops((*path.tokens, token))] or [vocabulary.end]


def _loops(tokens: Tokens) -> bool:
    for length in range(1, min(_LONGEST_LOOP, len(tokens) // _MOST_REPEATS) + 1):
        repeats = max(_MOST_REPEATS, 12 // length)
        if tokens[-1] == tokens[-1 - length] and tokens[-length * repeats :] == tokens[-length:] * repeats:
            return True
    return False


def _extend(path: _Path, token: int, vocabulary: Vocabulary, score: float, hints: Hints) -> _Path:
    piece = vocabulary.pieces[token] if token != vocabulary.end else "."
    letters = letters_of(piece)
    begun, hinted, words = path.begun, path.hinted, path.words
    new_word = path.between_words or not piece[0].isalnum()
    if new_word and (complete := [start for start in begun if start in hints.whole]):
        hinted = hinted.union(complete)
    if letters:
        begun = tuple(start + letters for start in (*begun, *[""] * new_word) if start + letters in hints.begun)
        words += " " * new_word + letters
    elif piece[0] in ".!?":
        begun = ()
    lent = max((hints.begun[start] for start in begun if start not in hinted), default=0)
    score += path.score
    rank = score + hints.worth(hinted) + lent + _A_WORD * words.count(" ")
    return _Path((*path.tokens, token), score, rank, words, not piece[-1].isalnum(), begun, hinted)
