"""Make drills of an agency's own emergency phrase in real voices, for `benchmarks.recognition --drills`.

The phrase is one word of Speech Commands, which each person says three times through a simulated radio. No shipped
model was trained to hear it.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.synth import radio
from models.audio import RATE, Samples
from recordings.audio_file import read_samples

_CONDITIONS: tuple[radio.Condition, ...] = ("weak", "digital", "fireground")
_CALLS = 20
_APART_S = 3.0


def thrice(second: Samples) -> Samples:
    """The word, without the quiet around it."""
    frames = np.abs(second).reshape(50, -1).max(axis=1)
    voiced = np.flatnonzero(frames > frames.max() / 20)
    return np.tile(second[max(0, voiced[0] - 4) * RATE // 50 : (voiced[-1] + 5) * RATE // 50], 3)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.own_phrase", description=__doc__)
    parser.add_argument("voices", type=Path, help="a recording of people saying its name, a second each: stop.ogg")
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    sound, phrase = read_samples(options.voices), " ".join([options.voices.stem] * 3)
    people = sound[: len(sound) // RATE * RATE].reshape(-1, RATE)
    if len(people) < _CALLS * len(_CONDITIONS):
        parser.error(f"{options.voices} has fewer than {_CALLS * len(_CONDITIONS)} voices.")
    options.folder.mkdir(parents=True, exist_ok=True)
    profile = options.folder.resolve() / "own-phrase.toml"
    settings = f'extends = "plain"\n[alerts.distress]\nphrases = ["{phrase}"]\nspoken = ["{phrase}"]\n'
    profile.write_text(settings, encoding="utf-8")
    rng = np.random.default_rng(1)
    for condition, callers in zip(_CONDITIONS, np.array_split(rng.permutation(people), len(_CONDITIONS)), strict=True):
        name, tape = f"own-{condition}", radio.Tape(rng)
        rows = [f"profile: {profile}", f"audio: {name}.mp3", "statuses: ignored", ""]
        for person in callers[:_CALLS]:
            call = radio.transmit(thrice(person), condition, rng)
            rows.append(f"{tape.add(call, _APART_S):.1f}+{len(call) / RATE:.1f} | dispatch | {phrase} | !distress")
        radio.write_mp3(options.folder / f"{name}.mp3", tape.samples(), title="Speech Commands")
        (options.folder / f"{name}.drill").write_text("\n".join(rows) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
