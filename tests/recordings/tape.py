"""Running sources against a sink that keeps what it is given."""

import threading
from collections import defaultdict
from contextlib import contextmanager

import numpy as np

from monitor.pipeline.cutter import Cutter
from recordings.live import open_sources, parse_source
from tests.commands import PATIENCE_S
from tests.recordings.sounds import recognised

# How far a logged time may be from the moment of sending, when the machine is busy.
SLACK_S = 1.5


class Tape:
    def __init__(self):
        self.blocks, self.calls, self.cuts, self.rejections = [], [], [], []
        self.changes = defaultdict(list)  # by channel: "connected", or why it was lost
        self.full = False
        self._cutters = defaultdict(Cutter)

    def block(self, block):
        self.blocks.append(block)
        self.cuts += self._cutters[block.channel].feed(block)

    def call(self, call):
        if self.full:
            self.rejections.append("full")
            raise OSError("No space left on device")
        self.calls.append(call)

    def connected(self, channel):
        self._change(channel, "connected")

    def lost(self, channel, why):
        self._change(channel, why)

    def rejected(self, channel, why):
        self.rejections.append(why)

    def _change(self, channel, state):
        if self.changes[channel][-1:] != [state]:
            self.changes[channel].append(state)

    def state(self, channel="dispatch"):
        return (self.changes[channel] or [""])[-1]

    def sound(self, channel="dispatch"):
        return np.concatenate([block.samples for block in self.blocks if block.channel == channel])

    def times(self, channel="dispatch"):
        """Each transmission as the name of its clip, and the time at which that clip began."""
        found = [(cut.transmission, *recognised(cut.samples)) for cut in self.cuts]
        return [(name, sent.time.timestamp() + at) for sent, name, at in found if sent.channel == channel]

    def heard(self, channel="dispatch"):
        return [name for name, _ in self.times(channel)]


@contextmanager
def running(*sources, tape=None):
    tape, stop = tape or Tape(), threading.Event()
    threads = [threading.Thread(target=source.run, args=(tape, stop), daemon=True) for source in sources]
    for thread in threads:
        thread.start()
    try:
        yield tape
    finally:
        stop.set()
        for thread in threads:
            thread.join(PATIENCE_S)
    assert not any(thread.is_alive() for thread in threads)


def listening(tmp_path, *arguments, zone=None, tape=None):
    channels = [parse_source(str(argument)) for argument in arguments]
    return running(*open_sources(channels, state_dir=tmp_path / "data" / "sources", zone=zone), tape=tape)
