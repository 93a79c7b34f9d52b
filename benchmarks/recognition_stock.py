"""Stock faster-whisper on clips that are already cut, in a process of its own so that its memory can be measured."""

import json
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.timing import measured
from models.audio import Samples


@dataclass(frozen=True)
class Stock:
    texts: list[str]
    each_s: list[float]
    seconds: float  # with start-up
    peak_mb: float


def run_stock(model: Path, clips: Sequence[Samples]) -> Stock:
    with tempfile.TemporaryDirectory() as scratch:
        np.savez(saved := Path(scratch, "clips.npz"), *clips)
        with measured([sys.executable, "-m", __name__, model, saved]) as (run, output):
            rows = [json.loads(line) for line in output]
    return Stock([text for text, _ in rows], [each for _, each in rows], run.seconds, run.peak_mb)


def main(model: str, saved: str) -> None:
    from faster_whisper import WhisperModel

    whisper = WhisperModel(model, device="cpu", compute_type="int8", cpu_threads=2)
    for clip in np.load(saved).values():
        began = time.perf_counter()
        segments, _ = whisper.transcribe(clip, language="en")
        text = " ".join(segment.text.strip() for segment in segments)
        print(json.dumps([text, time.perf_counter() - began]), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
