"""The edge between the pipeline and whatever turns sound into words."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol, runtime_checkable

from models.audio import RATE, Samples
from models.errors import WatchdeskError
from models.profile import Profile
from models.progress import Progress
from models.traffic import Expected, Hearing, Spot
from monitor.config.file import Config, Setup
from monitor.store import evidence
from monitor.store.log import Log
from recordings.archive import load_clip


class Recogniser(Protocol):
    """A speech engine, loaded."""

    def hear(self, samples: Samples) -> Hearing:
        """The first pass, which does not depend on the board."""

    def settle(self, samples: Samples, hearing: Hearing, expected: Sequence[Expected]) -> Hearing:
        """A second look with the board in mind, where that can change the outcome."""

    def spot(self, samples: Samples) -> tuple[Spot, ...]:
        """Emergency phrases in a few seconds of sound."""


@runtime_checkable
class Screener(Protocol):
    """An engine that can tell cheaply when `spot` is worth its cost."""

    def screen(self, samples: Samples) -> bool | None:
        """Whether the sound may hold an emergency phrase. None if it cannot tell."""


class RecogniserError(Exception):
    """The recogniser threw or hung on this sound."""


class NoRecogniserError(RecogniserError):
    """The recogniser could not be loaded again, so the sound is not to blame."""


Load = Callable[[], Recogniser]
Fetch = Callable[[Setup, Progress], Load]


def whisper(setup: Setup, progress: Progress, lanes: int = 1) -> Load:
    """Fetch the model if it is not here, and return what loads it. It can hear `lanes` clips at once."""
    from asr.model_store import ensure_gate_model, ensure_model

    folder = ensure_model(setup.config.model, progress)
    if setup.config.engine == "watchdesk":
        ensure_gate_model(progress)
    return lambda: load_engine(setup.config, setup.profile, folder, lanes)


def load_engine(config: Config, profile: Profile, model: Path, lanes: int = 1) -> Recogniser:
    """The engine that the config names. Each is slow to import, so only that one is."""
    if config.engine == "faster-whisper":
        from monitor.recognition.faster_whisper_engine import FasterWhisperEngine

        return FasterWhisperEngine(model, config.threads, lanes)
    from asr.model_store import GATE_MODEL, find_model
    from monitor.recognition.transcriber import Transcriber

    return Transcriber(profile, model, config.threads, lanes, find_model(GATE_MODEL))


def warm_whisper(setup: Setup, progress: Progress) -> Load:
    """For a live run. A model's first use is its slowest, and that should not be a Mayday."""
    from asr.whisper.known_clip import known_clip

    cold = whisper(setup, progress)

    def load() -> Recogniser:
        recogniser = cold()
        with suppress(Exception):  # a fault will show again in real use, where it is reported and the clips are kept
            recogniser.spot(known_clip()[: 2 * RATE])
        return recogniser

    return load


def unreadable(spots: tuple[Spot, ...] = ()) -> Hearing:
    return Hearing(text="", confidence=0.0, sound="unreadable", spots=spots)


def sound_of(log: Log, number: int) -> Samples | None:
    """None if the call had no audio, or its clip has been lost or damaged since."""
    clip = evidence.clip(log, number)
    try:
        return load_clip(log.folder, clip) if clip else None
    except WatchdeskError:
        return None
