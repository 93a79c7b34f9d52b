"""Make the short synthetic clips in tests/clips: `python -m benchmarks.synth.clips`."""

from pathlib import Path

import numpy as np

from benchmarks.synth import radio, sounds
from benchmarks.synth.voices import Voice

_CLIPS = {
    "engine-7-responding": (Voice("piper", "ljspeech"), "Engine 7, responding."),
    "engine-7-on-scene": (Voice("piper", "ljspeech"), "Engine 7 is on scene."),
    "medic-4-available": (Voice("piper", "ljspeech"), "Medic 4, available."),
    "clear": (Voice("piper", "ljspeech", speed=1.2), "Clear."),
    "firefighter-down": (Voice("piper", "ljspeech"), "Command, we have a firefighter down on the second floor."),
    "mayday": (Voice("piper", "ljspeech"), "Mayday, mayday, mayday, Engine 7, trapped on the second floor."),
}


def main() -> None:
    folder = Path(__file__).parents[2] / "tests" / "clips"
    for name, (voice, text) in _CLIPS.items():
        speech = sounds.at_level(voice.say(text), -20)
        radio.write_wav(
            folder / f"{name}.wav", np.concatenate([sounds.silence(0.2), speech, sounds.silence(0.2)]), 8000
        )


if __name__ == "__main__":
    main()
