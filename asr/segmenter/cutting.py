"""Where transmissions begin and end. Whether a clip is speech is judged later."""

from dataclasses import dataclass, field

import numpy as np

from asr.segmenter.background import Background, is_line_noise
from asr.segmenter.frames import BLOCK, FRAME, Frame, Meter, frames_in, level_of, sound_of, stays_near
from asr.segmenter.page_tone import PageTone
from asr.signalling.voice import has_voice
from models.audio import RATE, Samples

_WARM_UP = frames_in(0.5)
_LEAD_IN = frames_in(0.3)
_LEAD_OUT = frames_in(0.2)
_HANG = frames_in(0.9)  # on a digital channel a pause for breath is as silent as the end of the call
_SHORTEST = frames_in(0.12)  # anything shorter is a click
_LULL = frames_in(2)  # noise that is steady for this long is background
_FAINT_LULL = frames_in(0.8)  # or for this long, if it is too faint for a carrier
_FAR_BELOW = 1000  # times less power than the call
_GRACE = frames_in(6)  # someone who keys up in a noisy place gets this long to be heard
_TONE_LULL = frames_in(10)  # an all-call page is steady for 8 s
_LONGEST = frames_in(28)
_CUT_SEARCH = frames_in(6)
_OVERLAP = frames_in(1)
_STUCK = frames_in(60)
_LONGEST_EXCHANGE = frames_in(45)  # a repeater holds its carrier from one speaker to the next


@dataclass(frozen=True, slots=True, eq=False)
class Segment:
    """A transmission, or a piece of a very long one."""

    start: int  # samples since the first that was fed
    samples: Samples
    carrier_s: float = 0.0  # how long the carrier had been held before this piece


@dataclass(slots=True)
class _Open:
    """The sound in progress. Positions count frames."""

    start: int
    last_active: int
    active: int = 0
    continues: bool = False  # the piece before was cut off for its length
    active_since_tone: int = 0
    last_voice: int = 0  # when steady noise last turned out to have a voice in it
    tone: PageTone = field(init=False)

    def __post_init__(self) -> None:
        self.tone = PageTone(self.start)

    @property
    def certain(self) -> bool:
        return self.active >= _SHORTEST


class Segmenter:
    """One for each channel. The result does not depend on how the input is split into blocks."""

    def __init__(self) -> None:
        self._fed = 0
        self._restart()

    def _restart(self) -> None:
        # What follows a flush may come from another radio, with other noise, so nothing learnt is kept.
        self._origin = self._fed
        self._meter = Meter()
        self._background = Background([])
        self._opening: list[Frame] = []
        self._history: list[Frame] = []
        self._done: list[Segment] = []
        self._open: _Open | None = None
        self._now = self._delivered = self._idle = 0
        self._carrier_since: int | None = None

    def feed(self, samples: Samples) -> list[Segment]:
        """Take the next samples, and return the transmissions that they end."""
        self._fed += len(samples)
        for frame in self._meter.frames(samples):
            if self._now:
                self._step(frame)
            else:
                self._opening.append(frame)
                if len(self._opening) == _WARM_UP:
                    self._begin()
        done, self._done = self._done, []
        return done

    def flush(self) -> list[Segment]:
        """The carrier dropped or the input ended: return what was open. Feeding may go on afterwards."""
        if not self._now:
            self._begin()
        if self._open:
            self._close(self._open)
        done = self._done
        self._restart()
        return done

    def current(self) -> Segment | None:
        """The open transmission so far. It will be delivered, with this same `start`."""
        sound = self._open
        if sound is None or not sound.certain:
            return None
        # What follows a page's tones may yet become a transmission of its own.
        return self._segment(sound.start, sound.tone.end if sound.tone.heard else self._now, sound.continues)

    def _begin(self) -> None:
        self._background = Background(self._opening)
        for frame in self._opening:
            self._step(frame)

    def _step(self, frame: Frame) -> None:
        self._history.append(frame)
        self._now += 1
        if self._background.stands_out(frame):
            self._open = self._open or _Open(max(self._now - 1 - _LEAD_IN, self._delivered), self._now)
            self._open.active += 1
            self._open.active_since_tone += 1
            self._open.last_active, self._idle = self._now, 0
        else:
            self._idle += 1
        if self._open:
            self._open.tone.count(frame, self._now)
            if self._open.tone.end >= self._now:
                self._open.active_since_tone = 0
            self._end_if_over(self._open)
        if self._now % BLOCK == 0 and self._now > _WARM_UP:
            self._follow_background()
            del self._history[: -(_LONGEST + BLOCK if self._open else _LULL)]

    def _end_if_over(self, sound: _Open) -> None:
        if self._idle >= (_HANG if sound.certain else _LEAD_IN):
            self._close(sound)
        elif not self._idle and sound.tone.is_over(self._history, self._now):
            self._deliver(sound, sound.tone.end)
            self._open = _Open(self._delivered, self._now, active=sound.active_since_tone)
        elif self._now - sound.start >= _LONGEST:
            self._cut(sound)

    def _cut(self, sound: _Open) -> None:
        """End a piece of a very long transmission in its best pause, or with an overlap if it has none."""
        levels = np.array([frame.bands.sum() for frame in self._history[-_CUT_SEARCH:]])
        smoothed = np.convolve(levels, np.ones(BLOCK) / BLOCK, "valid")
        cut = self._now - _CUT_SEARCH + int(smoothed.argmin()) + BLOCK // 2
        if cut >= sound.last_active:
            self._close(sound)
            return
        self._deliver(sound, cut)
        if self._carrier_since is None:
            self._carrier_since = sound.start
        in_a_pause = smoothed.min() < levels.mean() / 20
        self._open = _Open(cut if in_a_pause else cut - _OVERLAP, sound.last_active, _SHORTEST, continues=True)

    def _follow_background(self) -> None:
        self._background.follow(self._history[-BLOCK:], idle=self._idle >= BLOCK)
        if self._open:
            self._end_in_a_lull(self._open)
        elif self._carrier_since is not None:
            self._watch_silent_carrier(self._carrier_since)
        elif self._idle >= _WARM_UP:
            self._background.settle()

    def _end_in_a_lull(self, sound: _Open) -> None:
        """Steady noise is not traffic, however loud: an open squelch, a repeater's hang time, an idle microphone."""
        recent, rest = self._history[-3 * BLOCK :], self._background.rest
        if self._now - sound.start < len(recent) + BLOCK or not stays_near(level_of(recent), recent):
            return
        # With the squelch open an FM receiver is louder at rest than during a call.
        at_rest = rest is not None and not self._idle and stays_near(rest, recent)
        tonal = sum(frame.tone_bin > 0 for frame in recent) > BLOCK
        so_far = level_of(self._history[sound.start - self._now :]).sum()
        # A feed that wakes from digital silence brings its line noise, which must not join the calls that follow.
        faint = not self._idle and (is_line_noise(level_of(recent)) or level_of(recent).sum() < so_far / _FAR_BELOW)
        length = len(recent) if at_rest else _TONE_LULL if tonal else _FAINT_LULL if faint else _LULL
        if self._now - sound.start < length + BLOCK or self._now - sound.last_voice < length // 2:
            return
        lull = self._history[-length:]
        level = level_of(lull)
        if not stays_near(level, lull):
            return
        well_below = level.sum() < so_far / 4
        if rest is not None and not (at_rest or faint or well_below) and self._now - sound.start < _GRACE:
            return
        if has_voice(sound_of(lull)):  # a flat voice through a mask, over an alarm, is as steady as static
            sound.last_voice = self._now
            return
        self._deliver(sound, self._now - length + 2 * _LEAD_OUT if at_rest or well_below else self._now)
        self._open = None
        self._background.adopt(level)
        if self._carrier_since is None and self._background.carrier_is_up:
            self._carrier_since = sound.start

    def _watch_silent_carrier(self, since: int) -> None:
        if not self._background.carrier_is_up:
            self._carrier_since = None
        elif self._now >= since + _STUCK:
            # One clip spans the moment when the microphone counts as stuck. From here on its noise is the rest level.
            if self._delivered < since + _STUCK:
                self._deliver(_Open(max(self._now - _LULL, self._delivered), self._now), self._now)
            self._carrier_since = None
            self._background.settle(at_once=True)

    def _close(self, sound: _Open) -> None:
        if sound.certain:
            self._deliver(sound, min(sound.last_active + _LEAD_OUT, self._now))
        self._open = None
        if not self._background.carrier_is_up:
            self._carrier_since = None

    def _deliver(self, sound: _Open, end: int) -> None:
        self._done.append(self._segment(sound.start, end, sound.continues))
        self._delivered = end

    def _segment(self, start: int, end: int, continues: bool) -> Segment:
        first = self._now - len(self._history)
        held = 0 if self._carrier_since is None else start - self._carrier_since
        carrier_s = held * FRAME / RATE if continues or held + end - start > _LONGEST_EXCHANGE else 0.0
        return Segment(self._origin + start * FRAME, sound_of(self._history[start - first : end - first]), carrier_s)
