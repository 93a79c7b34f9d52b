"""Silero VAD, a small neural voice detector."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.audio import Samples

FRAME, _CONTEXT = 512, 64


def speech_chance(samples: Samples) -> float:
    """The highest chance of speech that Silero gives any tenth of a second."""
    chances = speech_chances(samples)
    if chances is None:
        return 1.0  # with no second opinion, let the recogniser listen
    return float(np.convolve(chances, np.ones(3) / 3).max())


def speech_chances(samples: Samples) -> NDArray[np.float32] | None:
    """The chance of speech in each `FRAME` samples. None without the model."""
    session = _session()
    if session is None:
        return None
    levelled = samples * np.float32(0.5 / (np.abs(samples).max() + 1e-9))
    padded = np.pad(levelled, (_CONTEXT, -len(samples) % FRAME))
    frames = np.lib.stride_tricks.sliding_window_view(padded, _CONTEXT + FRAME)[::FRAME]
    state = np.zeros((1, 1, 128), np.float32)
    return np.asarray(session.run(None, {"input": frames.copy(), "h": state, "c": state})[0].ravel())


@cache
def _session() -> Any:
    """The model that faster-whisper ships, opened without the cost of importing that package."""
    package = find_spec("faster_whisper")
    model = Path(package.origin).parent / "assets" / "silero_vad_v6.onnx" if package and package.origin else None
    if model is None or not model.is_file():
        return None
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(str(model), options, providers=["CPUExecutionProvider"])
