"""Takes sirens, alarms and hum out of a clip, roughly: well enough to tell whether a voice is left."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asr.signalling.spectrum import sounding
from models.audio import RATE, Samples

_WINDOW, _HOP = 512, 128
_TAPER = np.hanning(_WINDOW + 1)[:-1].astype(np.float32)
_BINS = np.arange(_WINDOW // 2 + 1)
_SPEECH_BAND = slice(300 * _WINDOW // RATE, 3000 * _WINDOW // RATE)
_LINE_BINS = 4  # either side of its peak, which allows for a siren that sweeps
_LOWEST_LINE = 450 * _WINDOW // RATE
_HUM_BANDS, _HUM_STEP = 128, 4096
_FADE = RATE // 4


def under_hum(samples: Samples) -> Samples | None:
    """What is left without the hum, or None unless the clip is largely hum."""
    # Hum that comes with the carrier would leave its negative in the quiet on either side.
    loudness = np.square(samples[: len(samples) // _WINDOW * _WINDOW]).reshape(-1, _WINDOW).sum(axis=1)
    keyed = np.flatnonzero(loudness > np.median(loudness) / 4) * _WINDOW
    if not len(keyed) or len(samples := samples[keyed[0] + _WINDOW : keyed[-1]]) < RATE:  # a vowel can last this long
        return None
    # Hum keeps its pitch from end to end, so in the whole clip's spectrum it is a row of needles.
    size = (len(samples) // _HUM_STEP + 1) * _HUM_STEP
    from_an_end = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1])
    faded = samples * np.sin(np.pi / 2 * np.minimum(from_an_end / _FADE, 1)) ** 2  # sharp ends would blunt the needles
    spectrum = np.fft.rfft(faded, size)[:-1].reshape(_HUM_BANDS, -1)
    strength = np.abs(spectrum) + 1e-9
    kept = np.minimum(strength, 3 * np.median(strength, axis=1, keepdims=True))
    needles = (strength**2 - kept**2).sum(axis=1) / (strength**2).sum()
    # An alarm that repeats itself makes needles too, but none so low.
    if needles.sum() < 0.35 or np.count_nonzero(needles[: 700 * 2 * _HUM_BANDS // RATE] > 0.005) < 4:
        return None
    return np.fft.irfft((spectrum * kept / strength).ravel(), size)[: len(samples)].astype(np.float32)


def without_sirens(samples: Samples) -> Samples:
    padded = np.pad(samples, (_WINDOW, _WINDOW + -len(samples) % _HOP))
    spectra = np.fft.rfft(sliding_window_view(padded, _WINDOW)[::_HOP] * _TAPER)
    power = spectra.real**2 + spectra.imag**2 + 1e-12
    peak = power[:, _LOWEST_LINE:].argmax(axis=1) + _LOWEST_LINE
    line = np.abs(_BINS - peak[:, None]) <= _LINE_BINS
    line &= ((power * line).sum(axis=1) > 0.5 * power[:, _SPEECH_BAND.start :].sum(axis=1))[:, None]
    # A line is turned down to the level of the rest, and so is any frequency that is always loud.
    rest = np.median(power[:, _SPEECH_BAND], axis=1, keepdims=True)
    usual = np.median(sounding(power), axis=0)
    gains = np.where(line, rest / power, 2 * np.median(usual[_SPEECH_BAND]) / usual)
    frames = np.fft.irfft(spectra * np.sqrt(np.minimum(gains, 1))) * _TAPER
    overlap = _WINDOW // _HOP
    total = np.zeros((len(frames) + overlap - 1, _HOP), np.float32)
    for part in range(overlap):
        total[part : part + len(frames)] += frames[:, part * _HOP : (part + 1) * _HOP]
    return total.ravel()[_WINDOW : _WINDOW + len(samples)] / np.float32(np.sum(_TAPER**2) / _HOP)
