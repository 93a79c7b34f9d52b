"""Sound as Whisper takes it: the log of its power in mel bands, a hundred times a second."""

from functools import cache

import numpy as np

from asr.whisper.graph import Floats
from asr.whisper.levelling import levelled
from asr.whisper.sirens import without_siren
from models.audio import RATE, Samples

HOP = 160
_WINDOW = 400
_RANGE = 6.2  # powers of ten below the peak that count. Whisper's own 8 reaches into a radio's noise
_LOUDEST = 1.2  # every clip is moved to peak here, as well-recorded speech does, so its level does not matter
_LEAD_IN = 24  # frames. Words at the very start of a window read as the middle of a sentence
SILENCE = _LOUDEST - _RANGE / 4


def lead_in_s(samples: Samples, frames: int) -> float:
    """How much silence `features` put before the samples, when it gave so many frames."""
    return (frames - len(samples) // (2 * HOP) * 2) * HOP / RATE


def features(samples: Samples, bands: int) -> Floats:
    """Laid out (band, frame), with an even number of frames."""
    frames = len(samples) // (2 * HOP) * 2
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, _WINDOW // 2), _WINDOW)[::HOP][:frames]
    power = np.abs(np.fft.rfft(windows * np.hanning(_WINDOW + 1)[:-1].astype(np.float32))) ** 2
    # Not `@`: BLAS would leave its threads spinning on the cores that the encoder is about to use.
    level = np.log10(np.maximum(np.einsum("mb,fb->mf", mel_filters(bands), levelled(without_siren(power))), 1e-20))
    level = np.maximum(level - level.max(initial=-12), -_RANGE).astype(np.float32)
    sounding = np.flatnonzero(level.max(axis=0) > -3.5)
    missing = max(0, _LEAD_IN - int(sounding[0])) // 2 * 2 if len(sounding) else 0
    return np.pad(level / 4 + _LOUDEST, ((0, 0), (missing, 0)), constant_values=SILENCE)


@cache
def mel_filters(bands: int) -> Floats:
    """Slaney's triangles. faster-whisper has them too, but importing it takes as long as hearing a transmission."""
    step = np.log(6.4) / 27  # his scale is linear up to 15 mels, which is 1 kHz, and logarithmic above
    mels = np.linspace(0, 15 + np.log(RATE / 2 / 1000) / step, bands + 2)[:, None]
    edges = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp(step * (mels - 15)))
    low, middle, high = edges[:-2], edges[1:-1], edges[2:]
    hz = np.fft.rfftfreq(_WINDOW, 1 / RATE)
    triangles = np.minimum((hz - low) / (middle - low), (high - hz) / (high - middle))
    return np.asarray(np.maximum(triangles, 0) * 2 / (high - low), np.float32)
