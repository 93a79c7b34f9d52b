"""The short-time spectrum that the detectors share."""

from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from models.audio import RATE, Samples

Spectrogram = NDArray[np.float32]
_Level = TypeVar("_Level", bound=np.floating)

TOP_HZ = 3500


def spectrogram(samples: Samples, window: int, hop: int) -> Spectrogram:
    """Power up to `TOP_HZ`, a row for each frame. Frame `n` is centred on sample `n * hop`."""
    frames = sliding_window_view(np.pad(samples, window // 2), window)[::hop]
    spectrum = np.fft.rfft(frames * np.hanning(window).astype(np.float32))[:, : TOP_HZ * window // RATE]
    power: Spectrogram = (spectrum.real**2 + spectrum.imag**2 + 1e-12).astype(np.float32)
    return power


def sounding(power: NDArray[_Level]) -> NDArray[_Level]:
    """The frames in which the carrier is up."""
    loudness = power.sum(axis=1)
    return np.asarray(power[loudness >= loudness.max() * 1e-4])


def runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The start and end of each stretch of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
