"""Sound on its way in. Past a source, all audio is mono float32 in [-1, 1] at `RATE`."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from models.names import TimeBasis

RATE = 16_000
SILENT = 1e-4  # -80 dBFS
Samples = NDArray[np.float32]


def in_16_bits(samples: Samples) -> NDArray[np.int16]:
    """As a clip stores them, low byte first."""
    whole: NDArray[np.int16] = np.clip(np.rint(np.nan_to_num(samples) * 32768), -32768, 32767).astype("<i2")
    return whole


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """The next stretch of a continuous channel, which still has to be cut into transmissions."""

    channel: str
    time: datetime  # of the first sample
    samples: Samples
    time_basis: TimeBasis = "air"
    ends: bool = False  # the carrier dropped or the input ended: close whatever is open
    radio_id: str | None = None
    speaker: str | None = None
    patched: tuple[str, ...] = ()  # the other channels that carried it
    source: str = ""  # the live input that brought it


@dataclass(frozen=True, slots=True, eq=False)
class Call:
    """One speaker's turn that a recorder has already cut."""

    channel: str
    time: datetime
    samples: Samples  # empty when the call was encrypted or had no audio
    key: str  # the same for a retry, a patch or another encoding of the same turn, and now and then for another call
    time_basis: TimeBasis = "air"
    radio_id: str | None = None
    speaker: str | None = None
    emergency: bool = False
    origin: str = ""  # file or client, for people to read; never holds a secret
    note: str = ""  # such as "encrypted"
    patched: tuple[str, ...] = ()  # the other channels that carried it
    source: str = ""  # the live input that brought it
