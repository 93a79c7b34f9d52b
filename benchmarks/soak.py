"""Memory of `listen` over a day of eight-channel sound, played fast, with the tests' scripted recogniser.

All else is real: the segmenter, signalling, clips, the parser, the board, the log and the console's server.
"""

import argparse
import os
import random
import sys
import tempfile
import threading
from collections import Counter
from contextlib import redirect_stdout
from datetime import timedelta
from pathlib import Path

import numpy as np

from models.audio import RATE, Block, Samples
from models.records import TransmissionRecord
from models.times import now
from monitor.cli.live_run import run_live
from monitor.config.file import Config, Setup
from monitor.store import queries
from monitor.store.backlog import LIVE, Backlog
from monitor.store.log import Log
from recordings.source import Sink
from tests.scripted import MAYDAY, PAGE, PHRASES, fetch_scripted, voice

_BLOCK_S = 10
_CHANCE_A_BLOCK = 1 / 6  # a transmission a minute on each channel
_MOST_WAITING = 20


class FastDay:
    channels = ("dispatch", *(f"tac {number}" for number in range(1, 8)))

    def __init__(self, data: Path, hours: int) -> None:
        self._data, self._hours = data, hours
        self._chance = random.Random(1)
        self._hiss = np.random.default_rng(1).normal(0, 3e-4, _BLOCK_S * RATE).astype(np.float32)
        self.said: Counter[str] = Counter()

    def run(self, sink: Sink, stop: threading.Event) -> None:
        backlog, start = Backlog(Log(self._data), LIVE), now()
        for channel in self.channels:
            sink.connected(channel)
        for second in range(0, self._hours * 3600, _BLOCK_S):
            for channel in self.channels:
                sink.block(Block(channel, start + timedelta(seconds=second), self._sound()))
            while len(backlog.in_air_order(_MOST_WAITING)) == _MOST_WAITING and not stop.wait(0.05):
                pass
            if stop.is_set():
                return
            if (second + _BLOCK_S) % 3600 == 0:
                hour = second // 3600 + 1
                print(f"hour {hour}: {resident_mb():.0f} MB, {self.said.total()} said", file=sys.stderr, flush=True)

    def _sound(self) -> Samples:
        if self._chance.random() > _CHANCE_A_BLOCK:
            return self._hiss
        [text] = self._chance.choices([MAYDAY, PAGE, self._chance.choice(PHRASES[3:])], [1, 50, 949])
        self.said[text] += 1
        sound, words = self._hiss.copy(), voice(text, self._chance.uniform(1.5, 5.0), self.said.total())
        sound[2 * RATE : 2 * RATE + len(words)] += words
        return sound


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=24)
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch)
        day = FastDay(data, parser.parse_args().hours)
        with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
            run_live(Setup(Config(data=data)).serving(None, 0), [day], as_json=True, fetch=fetch_scripted)
        logged = Counter(record.text for record in queries.find(Log(data), TransmissionRecord))
    print(f"{day.said.total()} said, {logged.total()} logged, {(day.said - logged).total()} missing or misheard.")


if __name__ == "__main__":
    main()
