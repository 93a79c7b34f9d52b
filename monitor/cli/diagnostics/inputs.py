"""Listening to each channel for a few seconds, and judging its level."""

import math
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from models.audio import RATE, Block, Call, Samples
from monitor.cli.diagnostics.check import Check
from monitor.config.file import Setup
from monitor.desk.labels import counted
from recordings.live import open_sources
from recordings.source import Source

_FULL_SCALE = 0.985
_MOST_CLIPPED = 0.005  # of the samples
_FAINT_DB = -40.0
_SILENT_DB = -80.0
_CONNECT_WITHIN_S = 20.0


@dataclass(slots=True)
class _Reading:
    connected: bool = False
    lost: str | None = None
    rejected: str | None = None
    calls: int = 0
    samples: int = 0
    clipped: int = 0
    peak: float = 0.0

    def add(self, samples: Samples) -> None:
        size = np.abs(samples)
        self.connected = True
        self.samples += len(size)
        self.clipped += int(np.count_nonzero(size >= _FULL_SCALE))
        self.peak = max(self.peak, float(size.max(initial=0.0)))


class _Meter:
    """A `Sink` that measures, and keeps nothing."""

    def __init__(self) -> None:
        self.readings: defaultdict[str, _Reading] = defaultdict(_Reading)

    def block(self, block: Block) -> None:
        self.readings[block.channel].add(block.samples)

    def call(self, call: Call) -> None:
        self.readings[call.channel].add(call.samples)
        self.readings[call.channel].calls += 1

    def connected(self, channel: str) -> None:
        self.readings[channel].connected = True

    def lost(self, channel: str, why: str) -> None:
        self.readings[channel].lost = why

    def rejected(self, channel: str, why: str) -> None:
        if "left alone" not in why:  # to a fresh state, all of a folder's history looks unlogged
            self.readings[channel].rejected = why


def check_inputs(setup: Setup, listen_s: float, *, listening: bool) -> Iterator[Check]:
    configured = setup.config.channels
    if not configured:
        if setup.config.upload.key_in_force() is None:
            yield Check("inputs", "warning", "The config has no [[channels]]. Add one, or name a source to try.")
        return
    open_sources(configured, state_dir=setup.data / "sources", zone=setup.zone)  # refuses what `listen` would
    if listening:
        yield Check("inputs", "skipped", "`listen` has them open. Its console and /healthz show their state.")
        return
    for channel in configured:
        if channel.source == "-":
            yield Check(f"input {channel.name}", "skipped", "Standard input can be tried only by `listen`.")
    # A state of its own, or a watched folder would count the files that it offers here as logged.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as state:
        tried = tuple(channel for channel in configured if channel.source != "-")
        sources = open_sources(tried, state_dir=Path(state, "sources"), zone=setup.zone)
        readings = _measure(sources, listen_s) if sources else {}
    yield from (_judged(f"input {name}", reading, listen_s) for name, reading in readings.items())


def _measure(sources: list[Source], listen_s: float) -> dict[str, _Reading]:
    meter, stop = _Meter(), threading.Event()
    expected = [meter.readings[name] for source in sources for name in source.channels]

    def run(source: Source) -> None:
        try:
            source.run(meter, stop)
        except Exception as error:  # only its type is shown: the text could hold a stream's password
            for name in source.channels:
                meter.lost(name, f"The input failed ({type(error).__name__}).")

    threads = [threading.Thread(target=run, args=(source,), daemon=True) for source in sources]
    for thread in threads:
        thread.start()
    deadline = time.monotonic() + _CONNECT_WITHIN_S
    while time.monotonic() < deadline and not all(each.connected or each.lost for each in expected):
        time.sleep(0.05)
    time.sleep(listen_s)
    stop.set()
    for thread in threads:
        thread.join(3.0)
    return dict(meter.readings)


def _judged(name: str, reading: _Reading, listen_s: float) -> Check:
    if reading.lost:
        return Check(name, "failed", reading.lost)
    if not reading.connected:
        return Check(name, "failed", f"It did not answer in {_CONNECT_WITHIN_S:g} s. Check its address and its cable.")
    if reading.rejected:
        return Check(name, "warning", reading.rejected)
    peak_db = 20 * math.log10(max(reading.peak, 1e-9))
    if peak_db < _SILENT_DB:
        remedy = "That is right for a quiet channel. To check the level, run this during traffic."
        return Check(name, "warning", f"It is open, but was silent for {listen_s:g} s. {remedy}")
    heard = counted(reading.calls, "call") if reading.calls else f"{reading.samples / RATE:.1f} s of sound"
    said = f"{heard}, peaking at {round(peak_db)} dBFS."
    if (share := reading.clipped / reading.samples) > _MOST_CLIPPED:
        return Check(name, "warning", f"{said} {share:.1%} of it is clipped. Turn the radio or the input down.")
    if peak_db < _FAINT_DB:
        return Check(name, "warning", f"{said} If anyone was talking, turn the radio or the input up.")
    return Check(name, "ok", said)
