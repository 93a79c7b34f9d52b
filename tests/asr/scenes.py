"""Builds a channel's sound from the test clips, and cuts it."""

import wave
from functools import cache
from pathlib import Path

import numpy as np
import soxr

from asr.segmenter import Segmenter
from benchmarks.synth import sounds
from models.audio import RATE


@cache
def _clip(name):
    with wave.open(str(Path(__file__).parents[1] / "clips" / f"{name}.wav")) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2").astype(np.float32) / 32768
        samples = sounds.band_limited(soxr.resample(samples, file.getframerate(), RATE))
    sounding = np.flatnonzero(np.abs(samples) > 0.02 * np.abs(samples).max())
    return samples[sounding[0] : sounding[-1]]


def voice(name="mayday", dbfs=-20):
    """A clip from its first sound to its last."""
    return sounds.at_level(_clip(name), dbfs)


def seconds(samples):
    return len(samples) / RATE


def hiss(length_s, dbfs, seed=1):
    return sounds.static(length_s, np.random.default_rng(seed), dbfs)


def scene(length_s, *placed, floor_dbfs=-70):
    """Line noise, with each `(start_s, samples)` added to it."""
    whole = sounds.silence(length_s) if floor_dbfs is None else hiss(length_s, floor_dbfs, seed=0)
    for start_s, samples in placed:
        whole[round(start_s * RATE) :][: len(samples)] += samples
    return whole


def cut(samples, block=RATE):
    segmenter = Segmenter()
    found = [segment for at in range(0, len(samples), block) for segment in segmenter.feed(samples[at : at + block])]
    return found + segmenter.flush()


def span(segment):
    return segment.start / RATE, (segment.start + len(segment.samples)) / RATE


def holds(segment, start_s, samples):
    begins, ends = span(segment)
    return begins <= start_s and start_s + seconds(samples) <= ends + 0.02
