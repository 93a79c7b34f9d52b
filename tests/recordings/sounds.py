"""Sound to send, in the encodings that radios and recorders use."""

import io
import wave
from functools import cache
from pathlib import Path

import av
import numpy as np
import soxr

from models.audio import RATE

CLIPS = Path(__file__).parents[1] / "clips"
RESPONDING, ON_SCENE, AVAILABLE, MAYDAY = "engine-7-responding", "engine-7-on-scene", "medic-4-available", "mayday"


@cache
def clip(name, rate=RATE):
    with wave.open(str(CLIPS / f"{name}.wav")) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2").astype(np.float32) / 32768
        return soxr.resample(samples, file.getframerate(), rate)


def silence(seconds, rate=RATE):
    return np.zeros(round(seconds * rate), np.float32)


def hiss(count, seed, level=3e-4):
    return np.random.default_rng(seed).normal(0, level, count).astype(np.float32)


def tone(hertz, seconds, rate=RATE):
    return (0.3 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)).astype(np.float32)


def programme(seconds, clips, *, noisy=True):
    """`clips` gives each clip's start."""
    sound = hiss(seconds * RATE, seed=1) if noisy else silence(seconds)
    for at, name in clips.items():
        sound[round(at * RATE) :][: len(clip(name))] += clip(name)
    return sound


def pitch(samples, rate=RATE):
    return round(np.abs(np.fft.rfft(samples)).argmax() * rate / len(samples))


def pcm(samples):
    return (np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes()


def wav(samples, rate=RATE):
    output = io.BytesIO()
    with wave.open(output, "wb") as file:
        file.setparams((1 if samples.ndim == 1 else samples.shape[1], 2, rate, 0, "NONE", ""))
        file.writeframes(pcm(samples))
    return output.getvalue()


def encoded(samples, rate, container, codec, *, bit_rate=None, tags=None, options=None):
    output = io.BytesIO()
    layout = "mono" if samples.ndim == 1 else "stereo"
    with av.open(output, "w", format=container, container_options=options or {}) as file:
        file.metadata.update(tags or {})
        stream = file.add_stream(codec, rate=rate, layout=layout)
        if bit_rate:
            stream.bit_rate = bit_rate
        frame = av.AudioFrame.from_ndarray(np.frombuffer(pcm(samples), "<i2")[None], format="s16", layout=layout)
        frame.sample_rate, frame.pts = rate, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return output.getvalue()


def mp3(samples, rate=RATE, bit_rate=32_000, tags=None):
    """As scanners write it: a constant bit rate, and no header that states the length."""
    options = {"write_xing": "0"} if tags else {"write_xing": "0", "id3v2_version": "0"}
    return encoded(samples, rate, "mp3", "libmp3lame", bit_rate=bit_rate, tags=tags, options=options)


def recognised(samples):
    """Which clip this is, and how many seconds into `samples` it begins. None for any other sound."""
    best = (0.6, None, 0.0)
    for name in (RESPONDING, ON_SCENE, AVAILABLE, MAYDAY):
        known = clip(name)
        size = 1 << (len(samples) + len(known)).bit_length()
        likeness = np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(known, size).conj())
        at = int(likeness.argmax())
        score = likeness[at] / (np.linalg.norm(samples) * np.linalg.norm(known) + 1e-9)
        if score > best[0]:
            best = (score, name, (at if at < len(samples) else at - size) / RATE)
    return best[1:]
