"""A scripted recogniser, for testing what comes after the real one.

`voice(text)` is a hiss with one pitch in it, and the pitch says which phrase it stands for. So it goes through the
real segmenter, clip files, uploads and broker. `python -m tests.scripted ARGS` is `watchdesk ARGS` with it in place.
"""

import os
import time
import wave
from pathlib import Path

import numpy as np

from models.audio import RATE
from models.traffic import Hearing, Spot

MAYDAY = "Mayday, Mayday, Mayday, Engine 3, we are trapped on the second floor"
PAGE = "Engine 1, Ladder 2, respond to 40 Alder Street for a structure fire"
PHRASES = [
    MAYDAY,
    PAGE,
    "Engine 3, Command copies your Mayday",
    *(f"Engine {unit} {status}" for unit in range(1, 25) for status in ("responding", "on scene", "available")),
]
_LOWEST_HZ, _STEP_HZ = 500, 30


def voice(text, seconds=1.2, seed=0):
    t = np.arange(int(seconds * RATE)) / RATE
    pitch = np.sin(2 * np.pi * (_LOWEST_HZ + _STEP_HZ * PHRASES.index(text)) * t)
    hiss = np.random.default_rng(seed).normal(size=len(t))
    syllables = 0.55 + 0.45 * np.sin(2 * np.pi * 1.7 * t)
    return (syllables * (0.08 * pitch + 0.12 * hiss)).astype(np.float32)


def silence(seconds):
    return np.zeros(int(seconds * RATE), np.float32)


def traffic(*texts, gap_s=2.0):
    return np.concatenate([part for text in texts for part in (silence(gap_s), voice(text))] + [silence(gap_s)])


def pcm(samples):
    return (samples * 32767).astype("<i2").tobytes()


def save_wav(target, samples):
    with wave.open(str(target) if isinstance(target, Path) else target, "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(pcm(samples))
    return target


def words_in(samples):
    hz = np.argmax(np.abs(np.fft.rfft(samples))) * RATE / len(samples)
    number = round((hz - _LOWEST_HZ) / _STEP_HZ)
    return PHRASES[number] if 0 <= number < len(PHRASES) else ""


class Scripted:
    """SCRIPTED_NAME is the model that it claims to be. While the file SCRIPTED_HOLD exists, `hear` waits."""

    def __init__(self, *_, **__):
        self.name = os.environ.get("SCRIPTED_NAME", "scripted")

    def hear(self, samples):
        if (hold := os.environ.get("SCRIPTED_HOLD")) and Path(hold).exists():
            Path(f"{hold}.reached").touch()
            while Path(hold).exists():
                time.sleep(0.05)
        time.sleep(float(os.environ.get("SCRIPTED_DELAY_S", "0")))
        return Hearing(text=words_in(samples), spots=self.spot(samples), model=self.name)

    def settle(self, samples, hearing, expected):
        return hearing

    def spot(self, samples):
        return (Spot("mayday", "emergency", "mayday", 0.0),) if words_in(samples) == MAYDAY else ()


def fetch_scripted(setup, progress):
    return Scripted


if __name__ == "__main__":
    import asr.model_store
    import monitor.recognition.transcriber
    from monitor.cli.app import main

    asr.model_store.ensure_model = lambda *_: Path("scripted")
    asr.model_store.ensure_gate_model = lambda *_: None
    monitor.recognition.transcriber.Transcriber = Scripted
    main()
