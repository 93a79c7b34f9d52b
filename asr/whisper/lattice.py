"""Everything that has been asked about one clip: a tree of token sequences, each computed once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager

import numpy as np
from numpy.typing import NDArray

from asr.whisper.decoder import Decoder
from asr.whisper.graph import HEAD_WIDTH, Floats
from asr.whisper.vocabulary import Tokens

CoreTurn = Callable[[], AbstractContextManager[object]]  # waits until the cores are free

_ROOM = 32  # places are added to the past this many at a time
_AT_ONCE = 112  # tokens in one step: more would save nothing, and keep the spotter waiting
_NEARLY_FREE = 4  # a step of this many tokens costs about half as much again as a step of one


class Lattice:
    def __init__(self, decoder: Decoder, sound: dict[str, Floats], turn: CoreTurn) -> None:
        self._decoder, self._sound, self._turn = decoder, sound, turn
        self._paths: dict[Tokens, list[int]] = {(): []}  # the places of a sequence's tokens in the past
        self._following: dict[Tokens, NDArray[np.float16]] = {}  # halved, as each row has 52,000 numbers
        self._attention: dict[Tokens, Floats] = {}
        self._guesses: dict[Tokens, int] = {}  # what may follow a pair of tokens
        self._used = 0
        self._keys = np.zeros((decoder.layers, decoder.heads, HEAD_WIDTH, _ROOM), np.float32)
        self._values = np.zeros((decoder.layers, decoder.heads, _ROOM, HEAD_WIDTH), np.float32)

    def copy(self) -> "Lattice":
        twin = Lattice(self._decoder, self._sound, self._turn)
        twin._paths, twin._following, twin._used = dict(self._paths), dict(self._following), self._used
        twin._keys, twin._values = self._keys.copy(), self._values.copy()
        twin._guesses, twin._attention = dict(self._guesses), dict(self._attention)
        return twin

    def expect(self, tokens: Tokens) -> None:
        """Where a lone sequence joins these tokens, compute the next few with it. A right guess saves a step."""
        self._guesses.update({tokens[at - 2 : at]: tokens[at] for at in range(len(tokens) - 1, 1, -1)})

    def following(self, sequences: Sequence[Tokens]) -> list[Floats]:
        """For each sequence, the log probability of every token that could come next."""
        self._compute(sequences)
        return [self._following[sequence].astype(np.float32) for sequence in sequences]

    def attention(self, sequences: Sequence[Tokens]) -> Floats:
        """For each sequence, how much the choice of its next token attends to each place of the sound."""
        self._compute(sequences)
        return np.array([self._attention[sequence] for sequence in sequences])

    def scores(self, pairs: Sequence[tuple[Tokens, Tokens]]) -> list[list[float]]:
        """For each start and continuation, the log probability of each token of the continuation."""
        self._compute(start + rest[:done] for start, rest in pairs for done in range(len(rest)))
        return [
            [float(self._following[start + rest[:done]][token]) for done, token in enumerate(rest)]
            for start, rest in pairs
        ]

    def _compute(self, sequences: Iterable[Tokens]) -> None:
        asked = {sequence: None for sequence in sequences if sequence not in self._following}
        if len(asked) == 1:
            asked |= dict.fromkeys(self._guessed(*asked))
        fresh: dict[Tokens, None] = {}
        for sequence in asked:
            known = len(sequence) - 1
            while sequence[:known] not in self._paths and sequence[:known] not in fresh:
                known -= 1
            fresh.update((sequence[:length], None) for length in range(known + 1, len(sequence) + 1))
        ordered = sorted(fresh, key=len)
        for start in range(0, len(ordered), _AT_ONCE):
            batch = ordered[start : start + _AT_ONCE]
            self._step(batch, [row for row, sequence in enumerate(batch) if sequence in asked])

    def _guessed(self, sequence: Tokens) -> Iterator[Tokens]:
        for _ in range(_NEARLY_FREE - 1):
            if (guess := self._guesses.get(sequence[-2:])) is None:
                return
            sequence += (guess,)
            yield sequence

    def _step(self, batch: list[Tokens], asked: list[int]) -> None:
        room = self._keys.shape[-1]
        mask = np.full((len(batch), room + len(batch)), -np.inf, np.float32)
        for row, sequence in enumerate(batch):
            self._paths[sequence] = [*self._paths[sequence[:-1]], self._used + row]
            places = np.array(self._paths[sequence])
            mask[row, np.where(places < self._used, places, places - self._used + room)] = 0
        tokens, positions = [sequence[-1] for sequence in batch], [len(sequence) - 1 for sequence in batch]
        with self._turn():
            following, attention, keys, values = self._decoder.step(
                tokens, positions, asked or [0], mask, (self._keys, self._values), self._sound
            )
        self._following.update(zip((batch[row] for row in asked), following.astype(np.float16), strict=False))
        self._attention.update(zip((batch[row] for row in asked), attention, strict=False))
        taken = slice(self._used, self._used + len(batch))
        if taken.stop > room:
            more = taken.stop - room + _ROOM
            self._keys = np.pad(self._keys, ((0, 0), (0, 0), (0, 0), (0, more)))
            self._values = np.pad(self._values, ((0, 0), (0, 0), (0, more), (0, 0)))
        self._keys[..., taken], self._values[:, :, taken] = keys, values
        self._used = taken.stop
