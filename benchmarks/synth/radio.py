"""A simulated radio, and a recording of its channel."""

import subprocess
import wave
from pathlib import Path
from typing import Literal

import av
import numpy as np
import soxr
from numpy.random import Generator

from benchmarks.synth import sounds
from models.audio import RATE, Samples

Condition = Literal["clean", "weak", "digital", "fireground"]

_SPEECH_DBFS = -18
_ABOVE_NOISE_DB = {"clean": 25, "weak": 12, "digital": 30, "fireground": 12}
_REST_DBFS = -66


def transmit(speech: Samples, condition: Condition, rng: Generator) -> Samples:
    """One transmission, from key-up to the end of the squelch tail."""
    if condition == "fireground":
        speech = sounds.band_limited(speech, 100, rng.uniform(900, 1400), order=1)  # a breathing mask
    speech = sounds.at_level(sounds.band_limited(speech), _SPEECH_DBFS)
    limit = rng.uniform(0.25, 0.45)
    speech = sounds.at_level(np.tanh(speech / limit), _SPEECH_DBFS)
    keyed = np.concatenate([sounds.silence(rng.uniform(0.08, 0.3)), speech, sounds.silence(rng.uniform(0.1, 0.3))])
    seconds = len(keyed) / RATE
    if condition == "fireground":
        beneath = sounds.siren if rng.random() < 0.5 else sounds.alarm
        keyed += sounds.at_level(beneath(seconds, rng), _SPEECH_DBFS - rng.uniform(5, 11))
    keyed += sounds.static(seconds, rng, _SPEECH_DBFS - _ABOVE_NOISE_DB[condition])
    if condition == "digital":
        return through_codec2(keyed)
    return np.concatenate([keyed, sounds.static(rng.uniform(0.06, 0.15), rng, _SPEECH_DBFS + 2)])


def through_codec2(samples: Samples) -> Samples:
    """Codec 2 at 3200 bit/s stands in for P25's vocoder."""
    data = _pcm(soxr.resample(samples, RATE, 8000))
    for program in ("c2enc", "c2dec"):
        data = subprocess.run([program, "3200", "-", "-"], input=data, capture_output=True, check=True).stdout
    return np.asarray(soxr.resample(np.frombuffer(data, "<i2").astype(np.float32) / 32768, 8000, RATE))


class Tape:
    """A channel's recording, built up one sound at a time."""

    def __init__(self, rng: Generator) -> None:
        self._rng = rng
        self._parts: list[Samples] = []
        self.seconds = 0.0

    def add(self, samples: Samples, after_s: float) -> float:
        """Add a sound after a gap, and return when it starts."""
        gap = sounds.silence(after_s)
        self._parts += [gap, samples]
        self.seconds += (len(gap) + len(samples)) / RATE
        return self.seconds - len(samples) / RATE

    def samples(self) -> Samples:
        whole = np.concatenate([*self._parts, sounds.silence(1.5)])
        return whole + self._rng.standard_normal(len(whole), np.float32) * np.float32(10 ** (_REST_DBFS / 20))


def write_mp3(path: Path, samples: Samples, bit_rate: int = 24_000, title: str = "Synthetic speech") -> None:
    with av.open(str(path), "w") as file:
        file.metadata["title"] = title
        stream = file.add_stream("libmp3lame", rate=RATE, layout="mono", bit_rate=bit_rate)
        frame = av.AudioFrame.from_ndarray(np.clip(samples, -1, 1)[None, :], format="fltp", layout="mono")
        frame.sample_rate = RATE
        file.mux([*stream.encode(frame), *stream.encode(None)])


def write_wav(path: Path, samples: Samples, rate: int = RATE) -> None:
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(_pcm(soxr.resample(samples, RATE, rate)))


def _pcm(samples: Samples) -> bytes:
    return (np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes()
