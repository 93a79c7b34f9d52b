"""A loaded Whisper model."""

import json
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from asr.whisper.decoder import Decoder
from asr.whisper.device import cuda_works, default_threads
from asr.whisper.encoder import Encoded, SampledEncoder, WindowEncoder
from asr.whisper.features import HOP, features, lead_in_s
from asr.whisper.graph import Floats
from asr.whisper.lattice import Lattice
from asr.whisper.vocabulary import Vocabulary
from asr.whisper.weights import Weights
from models.audio import RATE, Samples
from models.errors import WatchdeskError


@dataclass(frozen=True, slots=True, eq=False)
class Sound:
    inputs: dict[str, Floats]  # a clip, as each layer of the decoder takes it
    times: NDArray[np.float64]  # seconds into the clip, for each place but those of the silence after it


class Turns:
    """So many callers compute at a time, since more would fight over the cores. An urgent one goes next."""

    def __init__(self, lanes: int) -> None:
        self._changed = threading.Condition()
        self._lanes = lanes
        self._holders: set[int] = set()
        self._urgent = 0

    @contextmanager
    def take(self, *, urgent: bool = False) -> Iterator[None]:
        caller = threading.get_ident()
        if caller in self._holders:
            yield
            return
        with self._changed:
            self._urgent += urgent
            try:
                self._changed.wait_for(lambda: len(self._holders) < self._lanes and (urgent or not self._urgent))
            finally:
                self._urgent -= urgent
                self._changed.notify_all()
            self._holders.add(caller)
        try:
            yield
        finally:
            with self._changed:
                self._holders.discard(caller)
                self._changed.notify_all()


class Whisper:
    def __init__(self, folder: Path, threads: int | None = None, lanes: int = 1, *, for_the_gate: bool = False) -> None:
        threads = max(1, (threads or default_threads()) // lanes)
        self.turns = Turns(lanes)
        try:
            weights = Weights(folder / "model.bin")
            self._bands = weights.shape("encoder/conv1/weight")[1]
            # First, because it briefly needs twice its memory.
            self._decoder = Decoder(weights, threads, _alignment_heads(folder))
            self._encoder = (
                WindowEncoder(folder, "cuda", threads, self.turns.take)
                if not for_the_gate and cuda_works()
                else SampledEncoder(weights, threads, self.turns.take, sparse=for_the_gate)
            )
        except (OSError, ValueError, LookupError, RuntimeError, struct.error) as error:
            raise damaged(folder, error) from error
        try:
            self.vocabulary = Vocabulary(folder)
        except Exception as error:  # the tokenizers library raises nothing more exact
            raise damaged(folder, error) from error
        self.longest = self._decoder.longest

    def encode(self, samples: Samples) -> Encoded:
        """The encoder's states for a clip of at most 30 s."""
        return self._encoder.encode(features(samples, self._bands))

    def listen(self, samples: Samples, encoded: Encoded | None = None) -> Sound:
        """A clip as the decoder takes it."""
        encoded = encoded or self.encode(samples)
        times = np.arange(encoded.places) * 2 * HOP / RATE - max(0, lead_in_s(samples, 2 * encoded.places))
        with self.turns.take():
            return Sound(self._decoder.attend(encoded.states) | {"sound_weights": encoded.weights}, times)

    def lattice(self, sound: Sound) -> Lattice:
        return Lattice(self._decoder, sound.inputs, self.turns.take)


def _alignment_heads(folder: Path) -> list[tuple[int, int]]:
    config = folder / "config.json"
    heads = json.loads(config.read_bytes()).get("alignment_heads") if config.is_file() else None
    return [(layer, head) for layer, head in heads or ()]


def damaged(folder: Path, error: Exception) -> WatchdeskError:
    reason = " ".join(str(error).split())[:160]
    return WatchdeskError(f"The model in {folder} cannot be loaded ({reason}). Delete the folder and get it again.")
