"""How likely some words are to tell of a responder in danger, in whatever wording. `scripts/peril` trains it.

Small heads score every place in the encoded words, and the best place counts. So one clause of peril is not lost among
routine ones.
"""

from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from models.reading import Peril
from models.traffic import Span
from parsers.learned import text_encoder

WEIGHTS = Path(__file__).with_suffix(".npz")
WINDOW, CLAUSE = 30, 7  # words that are encoded together, and pieces that are scored together
_STRIDE = 21
_MOST_WINDOWS = 12
_QUOTED = 6  # words to either side of the best place


def find_peril(text: str) -> Peril | None:
    """The words that are likeliest to tell of peril. None without the text model."""
    found = list(text_encoder.WORD.finditer(text))
    if not found or text_encoder.load() is None:
        return None
    words = [text_encoder.plain(word[0]) for word in found]
    starts = range(0, max(1, len(words) - WINDOW + _STRIDE), _STRIDE)[:_MOST_WINDOWS]
    odds, place, start = max((*_score(tuple(words[start : start + WINDOW])), start) for start in starts)
    first, last = max(0, start + place - _QUOTED), min(len(words) - 1, start + place + _QUOTED)
    return Peril(span=Span(found[first].start(), found[last].end()), log_odds=odds)


@lru_cache(4096)
def _score(words: tuple[str, ...]) -> tuple[float, int]:
    encoder, weights = text_encoder.load(), _weights()
    assert encoder is not None
    vectors, word_of = encoder.encode(words)
    # Not `@`: BLAS would leave its threads spinning on the cores that the recogniser needs.
    local = np.maximum(np.einsum("pv,hfv->hpf", vectors, weights["local"]) + weights["local_bias"][:, None], 0)
    sums = np.cumsum(np.pad(local, ((0, 0), (CLAUSE // 2 + 1, CLAUSE // 2), (0, 0))), axis=1)
    clauses = (sums[:, CLAUSE:] - sums[:, :-CLAUSE]) / CLAUSE
    features = np.concatenate([clauses, np.broadcast_to(local.mean(axis=1, keepdims=True), clauses.shape)], axis=2)
    hidden = np.maximum(np.einsum("hpf,hgf->hpg", features, weights["hidden"]) + weights["hidden_bias"][:, None], 0)
    odds = np.einsum("hpg,hg->hp", hidden, weights["out"][:, 0]) + weights["out_bias"]
    best = int(odds.mean(axis=0).argmax())
    return round(float(odds.max(axis=1).mean()), 1), word_of[best] or (len(words) - 1 if best > 1 else 0)


@cache
def _weights() -> dict[str, NDArray[np.float32]]:
    with np.load(WEIGHTS) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}
