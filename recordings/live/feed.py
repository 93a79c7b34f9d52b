"""An input's samples, delivered as timed blocks."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from models.audio import RATE, Block, Samples
from models.channel import ChannelSettings
from models.names import TimeBasis
from models.times import from_epoch
from recordings.live.timeline import Timeline
from recordings.pcm import Resampler, to_mono
from recordings.source import Sink


class Feed:
    """One input, which is one channel or a left and a right. Its sound comes in stretches, with gaps between."""

    def __init__(self, sink: Sink, channels: Sequence[ChannelSettings], zone: tzinfo | None) -> None:
        self._sink, self._channels, self._zone = sink, channels, zone
        self._timeline = Timeline()
        self._resampler: Resampler | None = None
        self._radio_id: str | None = None
        self._speaker: str | None = None
        self.patched: tuple[str, ...] = ()  # the other channels that carry this stretch

    @property
    def running(self) -> bool:
        return self._resampler is not None

    def begin(self, at: float, rate: int) -> None:
        """Start a stretch whose first sample's time is known."""
        self.end()
        self._timeline.begin(at)
        self._resampler = Resampler(rate, len(self._channels))

    def push(
        self,
        columns: Samples,
        rate: int,
        arrived: float,
        *,
        timely: bool = True,
        radio_id: str | None = None,
        speaker: str | None = None,
    ) -> None:
        """`arrived` is when the last sample came in. It is not `timely` if it may have been waiting to be read."""
        if self._resampler is None or self._resampler.rate != rate:
            self.end()
            self.begin(max(arrived - len(columns) / rate, self._timeline.reached), rate)
        assert self._resampler is not None
        self._radio_id, self._speaker = radio_id, speaker
        sides = np.column_stack([_side(columns, channel) for channel in self._channels])
        self._deliver(self._resampler.convert(sides), ends=False)
        if timely:
            self._timeline.observe(arrived)

    def end(self) -> None:
        """The squelch closed or the input broke off."""
        resampler, self._resampler = self._resampler, None
        if resampler is not None:
            self._deliver(resampler.convert(np.zeros((0, len(self._channels)), np.float32), last=True), ends=True)

    def _deliver(self, sides: Samples, *, ends: bool) -> None:
        if not len(sides) and not ends:
            return
        time = from_epoch(self._timeline.advance(len(sides) / RATE), self._zone)
        for column, channel in enumerate(self._channels):
            samples = np.ascontiguousarray(sides[:, column])
            basis: TimeBasis = "air" if channel.air_time else "none"
            self._sink.block(
                Block(channel.name, time, samples, basis, ends, self._radio_id, self._speaker, self.patched)
            )


def _side(columns: Samples, channel: ChannelSettings) -> Samples:
    if channel.side is None:
        return to_mono(columns)
    if channel.side == "left":
        return columns[:, 0]
    # An input that turns mono is heard once, on the left, and not on both channels.
    return columns[:, 1] if columns.shape[1] > 1 else np.zeros(len(columns), np.float32)
