"""What a channel sounds like when nobody speaks, and whether a frame stands out from that.

A radio tells us more than a microphone does: its carrier lifts the noise for as long as the key is down. So
the test is "louder than the background", band by band, which also holds for a voice under a siren, where a
voice detector gives up. webrtcvad decides only the faint cases.
"""

from collections.abc import Sequence

import numpy as np

from asr.segmenter.frames import BANDS, BLOCK, SILENCE, STEADY, Frame, Powers, frames_in, level_of

# Ratios of power to the background's.
_PLAIN_RISE = 4.0
_FAINT_RISE = 2.0
_ONE_BAND_RISE = 2.4  # a muffled voice in hiss lifts only the lowest band
_CARRIER_RISE = 10.0

_LOUDEST_FIRST_GUESS = 1e-4  # -40 dBFS: an input that starts louder than this may have started mid-call
_HISS = 1e-5  # -50 dBFS: a background louder than this may be an open squelch
_LINE_NOISE = 1e-6  # -60 dBFS: a steady sound fainter than this comes from the sound card or the codec
_LASTING = frames_in(5) // BLOCK


def is_line_noise(level: Powers) -> bool:
    return bool(level.sum() < _LINE_NOISE)


class Background:
    def __init__(self, opening: Sequence[Frame]) -> None:
        """Guess from the first frames of the input."""
        self.rest: Powers | None = None  # the level when no carrier is up, once that is known
        self._idle_blocks = self._fallen_blocks = 0
        self.adopt(np.full(BANDS, SILENCE))
        # Decoders and sound cards begin with a moment of false silence.
        size = BLOCK // 2
        if levels := [level_of(opening[at : at + size]) for at in range(size, len(opening) - size + 1, size)]:
            guess = levels[-1] if is_line_noise(levels[-1]) else min(levels, key=np.sum)
            self.adopt(guess * min(1.0, _LOUDEST_FIRST_GUESS / guess.sum()))

    @property
    def carrier_is_up(self) -> bool:
        return self.rest is not None and bool(self._level.sum() > max(_CARRIER_RISE * self.rest.sum(), _LINE_NOISE))

    def stands_out(self, frame: Frame) -> bool:
        rise = float(frame.moment @ self._weights)
        return rise > (_FAINT_RISE if frame.voice else _PLAIN_RISE) or any((frame.sustained > self._one_band).tolist())

    def follow(self, block: Sequence[Frame], *, idle: bool) -> None:
        """Learn from the latest block. `idle` means that nothing in it stood out."""
        self._idle_blocks = self._idle_blocks + 1 if idle else 0
        loud = self._level.sum() > _HISS
        if not (idle or loud):
            return
        level = level_of(block)
        if loud and np.median(level / self._level) < 1 / STEADY**2:
            # With the squelch open, a carrier silences the hiss. The voice that follows may be fainter than it was.
            self._fall_to(np.minimum(self._level, np.min([frame.moment for frame in block], axis=0)))
        elif idle and level.sum() < self._level.sum() / STEADY:
            self._fall_to(level)
        elif idle:
            self._fallen_blocks = 0
            self.adopt(0.8 * self._level + 0.2 * level)

    def _fall_to(self, level: Powers) -> None:
        self._idle_blocks = 0
        self._fallen_blocks += 1
        # Scanners and streams go silent for a moment. The line noise coming back is not a call.
        if self.rest is not None and self.rest.sum() <= _HISS and self._fallen_blocks < _LASTING:
            level = np.maximum(level, self.rest)
        self.adopt(level)

    def adopt(self, level: Powers) -> None:
        # A band that a codec leaves empty must not turn the least flicker into a call.
        self._level: Powers = np.maximum(level, max(SILENCE, sorted(level.tolist())[BANDS // 2 - 1] / 3))
        self._weights = 1 / (BANDS * self._level)
        self._one_band = np.maximum(_ONE_BAND_RISE * self._level, _LINE_NOISE / 2)

    def settle(self, *, at_once: bool = False) -> None:
        """Take the present level as the channel at rest, if it has lasted."""
        if at_once or self._idle_blocks >= (1 if self.rest is None else _LASTING):
            self.rest = self._level
