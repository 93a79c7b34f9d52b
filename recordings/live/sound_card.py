"""A sound card, as one channel or as a left and a right."""

import threading
import time
from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import IO, NamedTuple

import numpy as np

from models.audio import Samples
from models.channel import ChannelSettings
from models.errors import WatchdeskError
from models.times import CLOCK
from recordings import capture
from recordings.devices import choose_input
from recordings.live.feed import Feed
from recordings.live.inbox import Inbox
from recordings.live.reconnecting import Reconnecting
from recordings.pcm import to_float
from recordings.source import Sink

STALL_S = 10.0


class _Captured(NamedTuple):
    columns: Samples
    rate: int
    arrived: float


class SoundCard(Reconnecting):
    def __init__(self, settings: Sequence[ChannelSettings], zone: tzinfo | None) -> None:
        super().__init__(settings)
        wanted, inputs = settings[0].source.partition(":")[2], capture.sound_inputs()
        device = choose_input(wanted, inputs)
        if device.channels < 2 and any(channel.side == "right" for channel in settings):
            raise WatchdeskError(f"The sound input {device.name!r} is mono, so it has no right side. Remove `side`.")
        # Numbers shift when a card is pulled out, and the next one along would be logged as this channel.
        unique = [other.name for other in inputs].count(device.name) == 1
        self._wanted = device.name if wanted.strip().isdecimal() and unique else wanted
        self._name, self._zone = device.name, zone
        self._rate = next((channel.rate for channel in settings if channel.rate), 0)

    def _deliver(self, sink: Sink, stop: threading.Event) -> None:
        stall_s = self._lost_after_s or STALL_S
        child = capture.start(self._wanted, self._rate, stall_s)
        assert child.stdout is not None
        output, feed = child.stdout, Feed(sink, self._settings, self._zone)
        deadline = time.monotonic() + capture.OPENS_WITHIN_S
        try:
            for piece in Inbox("sound card", lambda: _read(output), size=200).items(stop):
                if piece is not None:
                    if not feed.running:
                        self._say_connected(sink)
                    feed.push(*piece)
                    deadline = time.monotonic() + 2 * stall_s
                elif time.monotonic() > deadline:
                    break
        finally:
            child.kill()
            child.wait()
            feed.end()
        raise WatchdeskError(f"The sound input {self._name!r} has stopped. Check its cable and the sound system.")


def _read(output: IO[bytes]) -> Iterator[_Captured]:
    with output:
        opening = capture.opening(output.readline())
        while len(header := output.read(capture.HEADER.size)) == capture.HEADER.size:
            complete, size = capture.HEADER.unpack(header)
            if len(data := output.read(size)) < size:
                return
            columns = to_float(np.frombuffer(data, "<i2")).reshape(-1, opening["channels"])
            yield _Captured(columns, opening["rate"], CLOCK.seconds() - (time.monotonic() - complete))
