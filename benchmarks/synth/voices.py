"""Text to speech, with Piper, Flite, eSpeak NG and Kokoro."""

import io
import json
import re
import subprocess
import wave
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import soxr

from models.audio import RATE, Samples

if TYPE_CHECKING:
    from piper import PiperVoice

_PIPER_FILES = {
    "john": "en/en_US/john/medium/en_US-john-medium.onnx",
    "ljspeech": "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx",
    "cori": "en/en_GB/cori/high/en_GB-cori-high.onnx",
}
_KOKORO = "onnx-community/Kokoro-82M-v1.0-ONNX"
_SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen"
_NUMBERS = [*_SMALL.split(), "seventeen", "eighteen", "nineteen"]
_TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]


@dataclass(frozen=True)
class Voice:
    engine: str  # piper, flite, espeak, or kokoro, whose voices are named by their files
    name: str
    speed: float = 1.0
    pitch: float = 1.0  # moves the formants too, so that it sounds like another person

    def say(self, text: str) -> Samples:
        # Playing faster raises the pitch, so the engine speaks that much slower to begin with.
        speak = {"piper": _piper, "flite": _flite, "espeak": _espeak, "kokoro": _kokoro}[self.engine]
        samples, rate = speak(self.name, as_spoken(text), self.pitch / self.speed)
        samples = soxr.resample(samples, rate * self.pitch, RATE)
        sounding = np.flatnonzero(np.abs(samples) > 0.01 * np.abs(samples).max())
        return np.asarray(samples[max(0, sounding[0] - RATE // 50) : sounding[-1] + RATE // 20], np.float32)


def as_spoken(text: str) -> str:
    """Numbers in pairs, as crews say them: 2205 is "twenty-two oh five", and 340 is "three forty"."""
    return re.sub(r"\d+", lambda match: _number(int(match[0])), text)


def _number(value: int) -> str:
    if value < 20:
        return _NUMBERS[value]
    if value < 100:
        return _TENS[value // 10 - 2] + (f"-{_NUMBERS[value % 10]}" if value % 10 else "")
    hundreds, rest = divmod(value, 100)
    return f"{_number(hundreds)} {'hundred' if rest == 0 else f'oh {_NUMBERS[rest]}' if rest < 10 else _number(rest)}"


@cache
def _piper_voice(name: str) -> "PiperVoice":
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from piper import PiperConfig, PiperVoice

    model, config = (hf_hub_download("rhasspy/piper-voices", _PIPER_FILES[name] + end) for end in ("", ".json"))
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # PiperVoice.load would take every core
    onnxruntime.set_seed(1)  # the voices draw random numbers
    return PiperVoice(
        session=onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"]),
        config=PiperConfig.from_dict(json.loads(Path(config).read_text(encoding="utf-8"))),
    )


def _piper(name: str, text: str, stretch: float) -> tuple[Samples, int]:
    from piper import SynthesisConfig

    voice = _piper_voice(name)
    pause = np.zeros(voice.config.sample_rate // 8, np.float32)
    sentences = voice.synthesize(text, SynthesisConfig(length_scale=stretch))
    parts = [part for sentence in sentences for part in (sentence.audio_float_array, pause)]
    return np.concatenate(parts), voice.config.sample_rate


@cache
def _kokoro_model() -> tuple[Any, dict[str, int]]:
    import onnxruntime
    from huggingface_hub import hf_hub_download

    model, tokenizer = (hf_hub_download(_KOKORO, name) for name in ("onnx/model.onnx", "tokenizer.json"))
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    onnxruntime.set_seed(1)
    session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    return session, json.loads(Path(tokenizer).read_bytes())["model"]["vocab"]


def _kokoro(file: str, text: str, stretch: float) -> tuple[Samples, int]:
    session, tokens = _kokoro_model()
    clauses = re.findall(r"([^,.!?]+)([,.!?]?)", text)
    command = ["espeak-ng", "-q", "--ipa", "-v", "en-us", "--"]
    sounds = " ".join(subprocess.check_output([*command, words], text=True).strip() + mark for words, mark in clauses)
    ids = [tokens[sound] for sound in sounds if sound in tokens]
    style = np.fromfile(file, np.float32).reshape(-1, 1, 256)[len(ids)]
    inputs = {"input_ids": [[0, *ids, 0]], "style": style, "speed": np.array([1 / stretch], np.float32)}
    return session.run(None, inputs)[0].ravel(), 24_000


def _flite(name: str, text: str, stretch: float) -> tuple[Samples, int]:
    return _run(["flite", "-voice", name, "--setf", f"duration_stretch={stretch}", "-t", text, "-o", "/dev/stdout"])


def _espeak(name: str, text: str, stretch: float) -> tuple[Samples, int]:
    return _run(["espeak-ng", "-v", name, "-s", str(round(165 / stretch)), "--stdout", "--", text])


def _run(command: list[str]) -> tuple[Samples, int]:
    with wave.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)) as sound:
        pcm = np.frombuffer(sound.readframes(sound.getnframes()), "<i2")
        return (pcm / 32768).astype(np.float32), sound.getframerate()
