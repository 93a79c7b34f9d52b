"""A `watchdesk listen` that is played sound in real time, and whose records are stamped as they come out."""

import json
import math
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import cycle
from typing import Any

from benchmarks.timing import WATCHDESK
from models.audio import RATE, Samples

_BLOCK = RATE // 50
LEADS_WITH_IT = re.compile(r"mayday|code 20|emergency|evacuate|firefighter", re.IGNORECASE)


class Listener:
    def __init__(self, arguments: Sequence[str]) -> None:
        self.records: list[tuple[float, dict[str, Any]]] = []  # each with the time when it was printed
        self._data = tempfile.TemporaryDirectory()
        command = [*WATCHDESK, "listen", *arguments, "--data", self._data.name, "--json"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._ready = threading.Event()
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def __enter__(self) -> "Listener":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.send_signal(signal.SIGTERM)
        self._process.wait()
        self._reader.join()
        self._data.cleanup()

    def play(self, channels: Sequence[Samples], send: Callable[[int, bytes], object] | None = None) -> float:
        """The quiet that each sound opens with until it is ready, then the sound. Returns when the sound began."""
        send = send or self._to_standard_input
        quiet = cycle(range(0, RATE // 2, _BLOCK))
        while not self._ready.wait(_BLOCK / RATE):
            if self._process.poll() is not None:
                sys.exit("watchdesk listen failed.")
            start = next(quiet)
            for number, sound in enumerate(channels):
                send(number, _block(sound, start))
        began = time.time()
        for start in range(0, max(map(len, channels)) + 5 * RATE, _BLOCK):
            time.sleep(max(0, began + (start + _BLOCK) / RATE - time.time()))
            for number, sound in enumerate(channels):
                send(number, _block(sound, start))
        return began

    def _to_standard_input(self, _: int, block: bytes) -> None:
        assert self._process.stdin
        self._process.stdin.write(block)
        self._process.stdin.flush()

    def _read(self) -> None:
        for line in self._process.stdout or ():
            record = json.loads(line)
            self.records.append((time.time(), record))
            if record.get("state") == "ready":
                self._ready.set()


def alert_delays(
    records: Sequence[tuple[float, dict[str, Any]]], began: float, starts_s: Sequence[float]
) -> list[float]:
    """From each key-up to its alarm. A call that never sounds has an endless delay."""
    alerts = [
        (datetime.fromisoformat(record["time"]).timestamp() - began, at - began)
        for at, record in records
        if record["type"] == "alert" and record["level"] == "emergency"
    ]
    return [next((at for aired, at in alerts if abs(aired - start) < 1.5), math.inf) - start for start in starts_s]


def _block(sound: Samples, start: int) -> bytes:
    return (sound[start : start + _BLOCK].clip(-1, 1) * 32767).astype("<i2").tobytes().ljust(2 * _BLOCK, b"\0")
