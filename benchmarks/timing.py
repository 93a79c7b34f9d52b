"""Timing a whole `watchdesk` command, start-up included."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

WATCHDESK = (sys.executable, "-m", "monitor")


@dataclass(frozen=True)
class Timed:
    seconds: float
    processor_s: float
    peak_mb: float
    records: Counter[str]  # by type, if it printed JSON


@dataclass(frozen=True)
class Finished:
    seconds: float
    processor_s: float
    peak_mb: float


@contextmanager
def measured(command: Sequence[object], env: Mapping[str, str] | None = None) -> Iterator[tuple[Finished, IO[bytes]]]:
    """Run a command to its end. Gives what it cost, and its output."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, env={**os.environ, **(env or {})})
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"{shlex.join(words)} failed.")
        output.seek(0)
        yield Finished(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024), output


def timed(*arguments: object, env: Mapping[str, str] | None = None) -> Timed:
    with measured([*WATCHDESK, *arguments], env) as (run, output):
        records = Counter(json.loads(line)["type"] for line in output if "--json" in arguments)
    return Timed(run.seconds, run.processor_s, run.peak_mb, records)
