"""Bringing a faint voice up to the loudest in its clip.

Two radios in one call can differ by 20 dB. Whisper takes the fainter for background talk, and leaves it out.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asr.whisper.graph import Floats

# In frames of 10 ms.
_SYLLABLE = 10
_PHRASE = 60  # to either side, so that the gain does not rise in a pause for breath
_RAMP = 21

_LEFT_ALONE_DB = 6.0  # one voice varies this much from phrase to phrase
_MOST_GAIN_DB = 20.0
_ABOVE_THE_NOISE_DB = (6.0, 12.0)  # from no gain to all of it: hiss between two calls must stay faint


def levelled(power: Floats) -> Floats:
    """`power` is laid out (frame, bin)."""
    if len(power) <= _PHRASE:
        return power
    loudness = 10 * np.log10(_around(power.sum(axis=1), _SYLLABLE + 1).mean(axis=1) + 1e-20)
    nearby = _around(loudness, 2 * _PHRASE + 1).max(axis=1)
    gain = np.clip(loudness.max() - _LEFT_ALONE_DB - nearby, 0, _MOST_GAIN_DB)
    gain *= np.interp(nearby - np.quantile(loudness, 0.1), _ABOVE_THE_NOISE_DB, (0, 1))
    return np.asarray(power * 10 ** (_around(gain, _RAMP).mean(axis=1, keepdims=True) / 10), np.float32)


def _around(values: Floats, width: int) -> Floats:
    """Each value with its neighbours. `width` is odd."""
    return sliding_window_view(np.pad(values, width // 2, "edge"), width)
