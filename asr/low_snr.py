"""A voice that is nearly lost in noise, and other ways to listen to it.

What Whisper makes of such a voice changes with the least change to the sound, so a second look is nearly a second
opinion. On sound that is any clearer, it only costs time.
"""

from collections.abc import Iterator

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from asr.signalling.spectrum import sounding
from asr.whisper.graph import Floats
from asr.whisper.sirens import without_siren
from models.audio import RATE, Samples

_WIDTH, _HOP = 400, 200
_WINDOW = np.sqrt(np.hanning(_WIDTH + 1)[:-1]).astype(np.float32)
_CONSONANTS = slice(1000 * _WIDTH // RATE, 3000 * _WIDTH // RATE)  # a breathing mask takes these first
_SQUELCH_TAIL = 12  # frames
_LOW_BELOW_DB = 10.0
_LEAST_GAIN = 0.15  # of power. Taking out all the noise leaves a warble that reads as words
_SLOWER = 0.9


def has_low_snr(samples: Samples) -> bool:
    power = sounding(without_siren(np.abs(_spectra(samples)) ** 2))[:-_SQUELCH_TAIL]
    if len(power) < _SQUELCH_TAIL:
        return False
    noise, voice = np.quantile(_smoothed(power[:, _CONSONANTS].sum(axis=1, keepdims=True), 5, 1), (0.15, 0.9))
    return bool(voice < noise * 10 ** (_LOW_BELOW_DB / 10))


def other_looks(samples: Samples) -> Iterator[Samples]:
    yield without_hiss(samples)
    yield slowed(samples)


def slowed(samples: Samples) -> Samples:
    return np.asarray(soxr.resample(samples, RATE * _SLOWER, RATE))


def without_hiss(samples: Samples) -> Samples:
    """A Wiener filter, with the noise taken from the quieter moments at each frequency."""
    spectra = _spectra(samples)
    power = _smoothed(np.abs(spectra) ** 2, 5, 3)
    noise = 1.25 * _smoothed(np.quantile(sounding(power), 0.3, axis=0, keepdims=True), 1, 7)
    frames = np.fft.irfft(spectra * np.sqrt(np.clip(1 - noise / (power + 1e-20), _LEAST_GAIN, 1))) * _WINDOW
    return np.asarray(frames[:-1, _HOP:] + frames[1:, :_HOP], np.float32).ravel()[: len(samples)]


def _spectra(samples: Samples) -> np.typing.NDArray[np.complex64]:
    frames = sliding_window_view(np.pad(samples, (_HOP, _WIDTH)), _WIDTH)[::_HOP]
    return np.asarray(np.fft.rfft(frames * _WINDOW), np.complex64)


def _smoothed(power: Floats, frames: int, bins: int) -> Floats:
    padded = np.pad(power, ((frames // 2,) * 2, (bins // 2,) * 2), "edge")
    return np.asarray(sliding_window_view(padded, (frames, bins)).mean(axis=(2, 3)))
