"""Train `asr.gate` on synthetic calls through a simulated radio. It needs `[train]`, `[synth]` and their programs."""

import argparse
import pickle
from collections.abc import Callable
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from random import Random
from typing import TypeVar

import numpy as np
import torch
from torch import nn

from asr import gate
from asr.model_store import GATE_MODEL, ensure_model
from models.audio import RATE, Samples
from recordings.audio_file import AudioFile
from scripts.gate.speech import PROBE, speakers, spoken_by
from scripts.gate.windows import CHUNK, Example, Material, examples_of, states_of
from scripts.training import Batch, named_weights, trained

T = TypeVar("T")
_LABELS = (*gate.CLASSES, PROBE)
_WIDTH, _EPOCHS, _RATE = 96, 8, 2e-3


class Head(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.narrow, self.out = nn.Linear(384, _WIDTH), nn.Linear(_WIDTH, len(_LABELS))
        self.layers = nn.ModuleList(
            nn.Conv1d(_WIDTH, _WIDTH, gate.KERNEL, padding="same", dilation=dilation) for dilation in gate.DILATIONS
        )

    def forward(self, states: torch.Tensor, present: torch.Tensor) -> torch.Tensor:
        values = nn.functional.avg_pool1d(self.narrow(nn.functional.dropout(states, 0.2, self.training)).relu().mT, 2)
        present = present[:, None, 1::2]
        for layer in self.layers:
            values = values * present
            values = values + layer(nn.functional.dropout(values, 0.1, self.training)).relu()
        return self.out(values.mT).masked_fill(~present.mT, -1e4).amax(1)


def _batch(examples: list[Example]) -> Batch:
    states = nn.utils.rnn.pad_sequence([torch.from_numpy(each) for each, _ in examples], batch_first=True).float()
    present = torch.arange(states.shape[1]) < torch.tensor([len(each) for each, _ in examples])[:, None]
    return states, present, torch.tensor([[float(label == name) for name in _LABELS] for _, label in examples])


def carry_over(head: Head, people: Samples) -> float:
    """The share of real people's `PROBE`, a second each, that is a hit."""
    said = [(states_of(people[start : start + RATE]), "") for start in range(0, len(people) - RATE + 1, RATE)]
    with torch.no_grad():
        return float((head(*_batch(said)[:2])[:, -1] > gate.HIT).float().mean())


def _read(path: Path) -> Samples:
    """Not `read_samples`, which refuses more than ten minutes."""
    with AudioFile(path) as file:
        return np.concatenate(list(file.seconds()))


def _kept(path: Path, make: Callable[[], T]) -> T:
    if not path.exists():
        path.write_bytes(pickle.dumps(make()))
    return pickle.loads(path.read_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.gate", description=__doc__)
    parser.add_argument("real", type=Path, help="the folder that holds voices/ and noise/")
    parser.add_argument("kokoro", type=Path, help="the folder voices/ of the npm package kokoro-js")
    parser.add_argument("work", type=Path, help="where the speech and the windows are kept between runs: about 3 GB")
    parser.add_argument("--windows", type=int, default=42_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    people = {path.stem: _read(path) for path in sorted((options.real / "voices").iterdir())}
    probe = people.pop(PROBE)
    noises = [_read(path) for path in sorted((options.real / "noise").iterdir())]
    voices = speakers(options.kokoro, Random(options.seed))
    seeds = [(options.seed, chunk) for chunk in range(options.windows // CHUNK)]
    ensure_model(GATE_MODEL)
    with get_context("spawn").Pool(2) as pool:
        speech = _kept(options.work / f"speech-{options.seed}", partial(pool.map, spoken_by, voices, 1))
        material = Material(speech, [*people.values(), *[people["read-speech"]] * 8], noises)
        make = partial(pool.map, partial(examples_of, material), seeds, 1)
        chunks = _kept(options.work / f"windows-{options.seed}-{options.windows}", make)
    examples = [example for chunk in chunks for example in chunk]
    head = trained(Head, examples, _batch, seed=options.seed, epochs=_EPOCHS, rate=_RATE)
    weights = named_weights(head)
    np.savez(gate.WEIGHTS, **weights | {name: weights[name][:-1] for name in ("out", "out_bias")})
    print(f"{gate.WEIGHTS.name}: {carry_over(head, probe):.0%} of real people's {PROBE!r} is heard")


if __name__ == "__main__":
    main()
