"""Whether a recording holds any sound that others lack.

Two receivers or codecs give one voice different waveforms, so spectrograms are compared. They are fine enough to show
each harmonic, and nobody says a thing twice with the same pitch from moment to moment.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from models.audio import RATE, Samples

_Frames = NDArray[np.bool_]

_WINDOW, _HOP = 1024, 256
_BAND = slice(250 * _WINDOW // RATE, 3400 * _WINDOW // RATE)  # what every radio passes
_NEIGHBOURS = 21  # bins, a little wider than the gap between two harmonics
_FAINTEST = 10 ** (-45 / 10)  # of the loudest frame's power
_SYLLABLE = 11  # frames
_ALIKE = 0.6
_TOO_SHORT_FOR_A_WORD = 9  # frames


@dataclass(frozen=True, slots=True, eq=False)
class _Spectrogram:
    shapes: NDArray[np.float32]  # for each frame, its peaks and valleys as a vector of length 1
    sounding: _Frames


def is_within(samples: Samples, others: Sequence[Samples]) -> bool:
    """Whether `others`, between them, hold all of this sound. In doubt they do not."""
    if not len(samples):
        return True
    own = _spectrogram(samples)
    lacking = own.sounding.copy()
    for other in others:
        if len(other):
            lacking &= ~_shared(own, _spectrogram(other))
    return int(lacking.sum()) <= min(_TOO_SHORT_FOR_A_WORD, own.sounding.sum() // 4)


def _spectrogram(samples: Samples) -> _Spectrogram:
    padded = np.pad(np.nan_to_num(samples), _WINDOW // 2)
    frames = sliding_window_view(padded, _WINDOW)[::_HOP] * np.hanning(_WINDOW).astype(np.float32)
    sizes = np.abs(np.fft.rfft(frames)[:, _BAND]).astype(np.float32)
    power = np.square(sizes).sum(axis=1)
    sounding = power > max(float(power.max()) * _FAINTEST, 1e-6)
    shapes = sizes**0.7
    shapes -= _around(shapes, _NEIGHBOURS).mean(axis=-1)
    shapes /= (np.linalg.norm(shapes, axis=1) + 1e-9)[:, None]
    return _Spectrogram(shapes, sounding)


def _shared(one: _Spectrogram, other: _Spectrogram) -> _Frames:
    """The frames of `one` that `other` has too, where the two fit best."""
    length = len(one.sounding)
    # alike[i, k] is the likeness of frame i to the other's frame i + k - length.
    products = np.pad(one.shapes @ other.shapes.T, ((0, 0), (length, length + 1)))
    alike = sliding_window_view(products.ravel(), length + len(other.sounding))[:: products.shape[1] + 1][:length]
    best = int(np.square(np.maximum(alike[one.sounding], 0)).sum(axis=0).argmax())
    scores = _around(alike[:, best] * one.sounding, _SYLLABLE).sum(axis=-1)
    shared: _Frames = scores >= _ALIKE * _around(one.sounding.astype(np.float32), _SYLLABLE).sum(axis=-1)
    return shared


def _around(values: NDArray[np.float32], count: int) -> NDArray[np.float32]:
    """Each value's `count` neighbours along the last axis, as one more axis."""
    widths = [(0, 0)] * (values.ndim - 1) + [(count // 2, count // 2)]
    return sliding_window_view(np.pad(values, widths, "edge"), count, axis=-1)
