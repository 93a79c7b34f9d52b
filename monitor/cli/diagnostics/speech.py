"""The speech model, tried on a sentence whose words are known."""

import re
import time
from collections.abc import Iterator
from difflib import SequenceMatcher

from asr.model_store import GATE_MISSING, GATE_MODEL, default_model, find_model
from asr.whisper.known_clip import KNOWN_WORDS, known_clip
from models.audio import RATE
from models.errors import WatchdeskError
from monitor.cli.diagnostics.check import Check
from monitor.config.file import Setup
from monitor.pipeline.recogniser import Recogniser, whisper
from parsers.learned import text_encoder

_LEAST_LIKENESS = 0.7


def check_model(setup: Setup, *, listening: bool) -> Iterator[Check]:
    name = setup.config.model or default_model()
    if find_model(name) is None:
        yield Check("model", "failed", f"{name} is not on this computer yet. Run `watchdesk model {name}`.")
    elif listening:
        yield Check("model", "skipped", f"{name} is here. Trying it now would slow the `listen` that is running.")
    else:
        try:
            yield try_recogniser(name, whisper(setup, lambda *_: None)())
        except WatchdeskError:
            raise
        except Exception as error:  # the libraries raise many kinds for a damaged file
            remedy = f"Move {find_model(name)} aside and run `watchdesk model`, or use another model."
            yield Check("model", "failed", f"{name} does not run ({str(error)[:200]}). {remedy}")


def check_gate_model(setup: Setup) -> Iterator[Check]:
    if setup.config.engine != "watchdesk":
        yield Check("gate model", "skipped", "This engine has no early alarm.")
    elif find_model(GATE_MODEL) is None:
        yield Check("gate model", "warning", GATE_MISSING)
    else:
        yield Check("gate model", "ok", f"{GATE_MODEL} is here.")


def check_text_model() -> Iterator[Check]:
    if text_encoder.load() is None:
        yield Check("text model", "warning", text_encoder.MISSING)
    else:
        yield Check("text model", "ok", f"{text_encoder.REPOSITORY} loads.")


def try_recogniser(name: str, recogniser: Recogniser) -> Check:
    clip = known_clip()
    began = time.monotonic()
    heard = recogniser.hear(clip).text
    took_s, length_s = time.monotonic() - began, len(clip) / RATE
    if SequenceMatcher(None, re.findall(r"\w+", heard.lower()), KNOWN_WORDS.split()).ratio() < _LEAST_LIKENESS:
        return Check("model", "failed", f"{name} heard {heard[:200]!r} for {KNOWN_WORDS!r}. Use another model.")
    said = f"{name} read {length_s:.1f} s of synthetic speech in {took_s:.1f} s."
    if took_s > length_s:
        return Check("model", "warning", f"{said} It will fall behind a busy channel. Try a smaller model.")
    return Check("model", "ok", said)
