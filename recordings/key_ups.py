"""Where a speaker really keyed up, near the place that a recorder marked.

A trunking recorder learns the next radio's ID from the control channel while the last speaker's voice is still being
decoded, so its mark can fall most of a second early, in mid-word. Whisper then finishes the word as it likes.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.audio import RATE, Samples

_FRAME = RATE // 50
_QUIET = 10 ** (-33 / 10)  # of the power of the call's loud frames
# In frames: the pause that shows a mark to be right, the pause of a key-up, and how early a mark may be.
_BETWEEN_TURNS, _KEY_UP, _EARLIEST = 10, 24, 50
_LEAD_OUT = 8


def at_key_ups(marks: Sequence[int], samples: Samples) -> list[int]:
    """The marks, which are samples' numbers in order. One that cuts a voice moves to the long pause that follows."""
    frames = np.nan_to_num(samples[: len(samples) // _FRAME * _FRAME]).reshape(-1, _FRAME)
    if len(marks) < 2 or len(frames) < _KEY_UP:
        return list(marks)
    power = np.square(frames, dtype=np.float64).mean(axis=1)
    quiet = power <= np.percentile(power, 95) * _QUIET
    short, long = (np.asarray(sliding_window_view(quiet, size).all(axis=1)) for size in (_BETWEEN_TURNS, _KEY_UP))

    def moved(mark: int, following: int) -> int:
        at, end = mark // _FRAME, following // _FRAME
        if short[max(0, at - _BETWEEN_TURNS) : at + 2].any():
            return mark
        pauses = at + np.flatnonzero(long[at : at + _EARLIEST])
        # With no voice after the pause, what lies before it may be all that this speaker said.
        if not len(pauses) or quiet[pauses[0] : end].all():
            return mark
        return int(pauses[0] + _LEAD_OUT) * _FRAME

    return [marks[0], *map(moved, marks[1:], [*marks[2:], len(samples)])]
