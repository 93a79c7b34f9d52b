"""Labelled windows of sound as a radio on a fireground would give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import soxr
from numpy.random import Generator

from asr.gate import SHORTEST_S, WINDOW_S
from asr.model_store import GATE_MODEL, ensure_model
from asr.whisper.model import Whisper
from benchmarks.synth import radio, sounds
from models.audio import RATE, Samples
from scripts.gate.speech import Utterance

Example = tuple[np.ndarray, str]
CHUNK = 3000  # windows
_LEAD_IN_S = 0.3  # the segmenter's


@dataclass(frozen=True)
class Material:
    by_speaker: Sequence[Sequence[Utterance]]
    people: Sequence[Samples]  # real voices that say no emergency phrase
    noises: Sequence[Samples]


@cache
def _tiny() -> Whisper:
    return Whisper(ensure_model(GATE_MODEL), threads=1, for_the_gate=True)


def states_of(samples: Samples) -> np.ndarray:
    return _tiny().encode(samples).clip_states.astype(np.float16)


def examples_of(material: Material, seed: tuple[int, int]) -> list[Example]:
    rng = np.random.default_rng(seed)
    return [(states_of(sound), label) for sound, label in (window(material, rng) for _ in range(CHUNK))]


def window(material: Material, rng: Generator) -> tuple[Samples, str]:
    """The sound, and its class or nothing."""
    own = material.by_speaker[rng.integers(len(material.by_speaker))]
    kind = rng.choice(("call", "alike", "routine", "people", "noise"), p=(0.42, 0.26, 0.12, 0.16, 0.04))
    opens = rng.random() < 0.4  # the transmission begins in this window
    length = round((rng.uniform(SHORTEST_S, WINDOW_S) if opens and rng.random() < 0.7 else WINDOW_S) * RATE)
    if kind in ("people", "noise"):
        source = _pick(material.people if kind == "people" else material.noises, rng)
        return _over_the_air(_stretch(source, length, rng), material, rng, opens), ""
    wanted = [one for one in own if {"": "routine", "alike": "alike"}.get(one.label, "call") == kind]
    said = wanted[rng.integers(len(wanted))]
    pace = rng.uniform(0.9, 1.15)
    speech = sounds.at_level(soxr.resample(said.samples, RATE * pace, RATE), -18)
    needed, label = round(len(speech) * said.share), said.label if kind == "call" else ""
    if opens:
        start = round(rng.uniform(_LEAD_IN_S, 0.65) * RATE)
        length = min(round(WINDOW_S * RATE), max(length, start + needed)) if label else length
        start = min(start, length - needed) if label else start
    else:
        start = round(rng.uniform(min(0, length - needed), max(0, length - needed)))
    if label and rng.random() < 0.1:  # half a phrase is none
        start, label, opens = length - round(needed * rng.uniform(0.15, 0.5)), "", False
    before, after = (_filler(own, material, rng) for _ in range(2))
    whole = np.concatenate([np.zeros(2 * RATE), before * (not opens), speech, after, np.zeros(2 * RATE)])
    first = 2 * RATE + len(before) - start
    return _over_the_air(whole[first : first + length].astype(np.float32), material, rng, opens), label


def _filler(own: Sequence[Utterance], material: Material, rng: Generator) -> Samples:
    routine = [one.samples for one in own if not one.label]
    speech = _stretch(_pick(material.people, rng), RATE, rng) if rng.random() < 0.15 else _pick(routine, rng)
    pause = sounds.silence(rng.exponential(0.12))
    return np.concatenate([pause, sounds.at_level(speech, rng.uniform(-22, -16)) * (rng.random() < 0.85), pause])


def _over_the_air(speech: Samples, material: Material, rng: Generator, opens: bool) -> Samples:
    seconds = len(speech) / RATE
    if rng.random() < 0.3:  # a shout has more of the upper harmonics
        speech = speech - np.float32(rng.uniform(0.5, 0.95)) * np.roll(speech, 1)
    if masked := rng.random() < 0.4:
        speech = speech + np.float32(rng.uniform(0, 0.6)) * np.roll(speech, int(rng.integers(8, 60)))
        speech = sounds.band_limited(speech, 100, rng.uniform(700, 1600), order=1)
    speech = sounds.at_level(sounds.band_limited(speech, rng.uniform(150, 400), rng.uniform(2500, 3800)), -18)
    speech = sounds.at_level(np.tanh(speech / rng.uniform(0.05, 0.6)), -18)
    if rng.random() < (0.75 if masked else 0.25):
        beneath = (sounds.siren, sounds.alarm, sounds.beeper, _breathing, None)[rng.integers(5)]
        noise = beneath(seconds, rng) if beneath else _stretch(_pick(material.noises, rng), len(speech), rng)
        speech += sounds.at_level(sounds.band_limited(np.resize(noise, len(speech))), -18 - rng.uniform(2, 16))
    speech += np.resize(sounds.static(seconds, rng, -18 - rng.uniform(7, 32)), len(speech))
    if rng.random() < 0.25:
        speech = np.resize(radio.through_codec2(speech), len(speech))
    if opens:
        quiet = round(_LEAD_IN_S * RATE)
        speech[:quiet] = sounds.static(_LEAD_IN_S, rng, rng.uniform(-80, -50))
    return speech


def _breathing(seconds: float, rng: Generator) -> Samples:
    """A regulator's hiss at each breath, and the rattle of a low-air alarm."""
    time = np.arange(round(seconds * RATE)) / RATE
    breaths = np.sin(2 * np.pi * (time / rng.uniform(1.2, 2.5) + rng.random())) > 0.3
    rattle = (time * rng.uniform(15, 30) % 1 < 0.3) * (rng.random() < 0.5)
    return np.asarray(sounds.static(seconds, rng) * (breaths + rattle + 0.05), np.float32)


def _pick(clips: Sequence[Samples], rng: Generator) -> Samples:
    return clips[rng.integers(len(clips))]


def _stretch(samples: Samples, length: int, rng: Generator) -> Samples:
    start = rng.integers(max(1, len(samples) - length))
    return np.resize(samples[start : start + length], length)
