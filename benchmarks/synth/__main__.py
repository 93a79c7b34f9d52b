"""Make a set of drills: for each, an MP3 of synthetic radio traffic and a .drill file of labels."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
from numpy.random import Generator

from benchmarks.synth import radio, sounds, traffic
from benchmarks.synth.voices import Voice
from models.audio import RATE, Samples

# Each with how often it is chosen. Cori is slow to run, and eSpeak is the least like a person.
_VOICES = {
    ("piper", "john"): 5,
    ("piper", "ljspeech"): 4,
    ("piper", "cori"): 1,
    ("flite", "rms"): 3,
    ("flite", "slt"): 2,
    ("flite", "awb"): 2,
    ("flite", "kal16"): 1,
    ("espeak", "en-us"): 1,
}


@dataclass(frozen=True)
class Drill:
    profile: str
    condition: radio.Condition
    script: Callable[[Random], list[traffic.Line]] | None  # None: no speech at all
    scores_statuses: bool = True


def _drills() -> dict[str, Drill]:
    drills = {}
    emergencies: tuple[tuple[str, radio.Condition], ...] = (
        ("el-paso", "fireground"),
        ("el-paso", "digital"),
        ("el-paso", "weak"),
        ("el-paso", "clean"),
        ("plain", "fireground"),
        ("capital", "digital"),
        ("mabas", "weak"),
        ("rutland", "clean"),
    )
    for profile, kind in emergencies:
        drills[f"emergency-{profile}-{kind}"] = Drill(profile, kind, partial(traffic.emergencies, profile), False)
    drills["quiet-near-misses"] = Drill("el-paso", "clean", traffic.near_misses)
    drills["quiet-near-misses-digital"] = Drill("el-paso", "digital", traffic.near_misses)
    drills["quiet-near-misses-fireground"] = Drill("el-paso", "fireground", traffic.near_misses)
    drills["quiet-no-speech"] = Drill("el-paso", "clean", None)
    statuses: tuple[tuple[str, radio.Condition, int], ...] = (
        ("plain", "clean", 3),
        ("plain", "weak", 2),
        ("plain", "digital", 2),
        ("el-paso", "clean", 2),
        ("el-paso", "weak", 2),
        ("el-paso", "digital", 3),
        ("el-paso", "fireground", 2),
        ("capital", "digital", 1),
        ("rutland", "weak", 1),
        ("mabas", "clean", 2),
    )
    for profile, kind, incidents in statuses:
        drills[f"status-{profile}-{kind}"] = Drill(
            profile, kind, partial(traffic.statuses, profile, incidents=incidents)
        )
    return drills


def make(name: str, drill: Drill, folder: Path, seed: int) -> None:
    chance = Random(f"{seed} {name}")
    rng = np.random.default_rng(chance.getrandbits(64))
    tape = radio.Tape(rng)
    rows = ["# Synthetic speech, model-labelled.", f"profile: {drill.profile}", f"audio: {name}.mp3"]
    rows += [""] if drill.scores_statuses else ["statuses: ignored", ""]
    voices: dict[str, Voice] = {}
    for line in drill.script(chance) if drill.script else []:
        [(engine, speaker)] = chance.choices(list(_VOICES), list(_VOICES.values()))
        voice = Voice(engine, speaker, speed=chance.uniform(0.9, 1.2), pitch=chance.uniform(0.9, 1.12))
        condition = "clean" if line.speaker == traffic.CENTRE and drill.condition == "weak" else drill.condition
        sound = radio.transmit(voices.setdefault(line.speaker, voice).say(line.text), condition, rng)
        gap_s = chance.uniform(1.1, 3)
        if line.paged:
            tape.add(sounds.tone(1000, 3) if drill.profile == "el-paso" else _page_tones(rng), gap_s)
            gap_s = chance.uniform(0.1, 0.5)
        start_s = tape.add(sound, gap_s)
        rows.append(f"{start_s:.1f}+{len(sound) / RATE:.1f} | dispatch | {line.text} | {line.expected}".rstrip())
    if drill.script is None:
        for noise in (noise for _ in range(4) for noise in _noises(rng)):
            tape.add(noise, chance.uniform(1.1, 3))
    radio.write_mp3(folder / f"{name}.mp3", tape.samples())
    (folder / f"{name}.drill").write_text("\n".join(rows) + "\n", encoding="utf-8")


def _page_tones(rng: Generator) -> Samples:
    first_hz = rng.uniform(330, 1500)
    return sounds.two_tone(first_hz, first_hz * rng.choice([0.9, 1.08, 1.5]))


def _noises(rng: Generator) -> list[Samples]:
    seconds = rng.uniform(2, 6)
    hiss = sounds.static(seconds, rng, rng.uniform(-40, -24))
    return [
        sounds.static(seconds, rng),
        sounds.static(0.15, rng),
        sounds.siren(seconds, rng) + hiss,
        sounds.alarm(seconds, rng) + hiss,
        sounds.hum(seconds, -20) + hiss,
        _page_tones(rng),
        sounds.hi_low(rng.uniform(1100, 1600), rng.uniform(600, 900)),
        sounds.pulsed(rng.uniform(700, 1500)),
        sounds.dtmf(str(rng.integers(100, 99999))),
        sounds.mdc_burst(int(rng.integers(1, 0xFFFF))),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.synth", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1, help="another seed gives other units, wordings and voices")
    parser.add_argument("--only", default="*", help="drills to make, such as 'emergency-*'")
    options = parser.parse_args()
    chosen = {name: drill for name, drill in _drills().items() if fnmatch(name, options.only)}
    if not chosen:
        parser.error(f"no drill matches {options.only!r}. The drills are {', '.join(_drills())}.")
    options.folder.mkdir(parents=True, exist_ok=True)
    for name, drill in chosen.items():
        make(name, drill, options.folder, options.seed)
        print(options.folder / f"{name}.drill", flush=True)


if __name__ == "__main__":
    main()
