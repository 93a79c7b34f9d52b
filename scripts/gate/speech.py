"""What the gate's synthetic speakers say: calls, their sound-alikes, and routine traffic."""

from dataclasses import dataclass
from pathlib import Path
from random import Random

from benchmarks.synth.voices import Voice
from models.audio import Samples

PROBE = "stop"  # trained on synthetic voices alone and not shipped, to measure the carry-over to real ones
# By class: each wording, and the share of it that must be heard.
_CALLS = {
    "mayday": (("Mayday!", 0.85), ("Mayday, mayday!", 0.45), ("Mayday mayday mayday", 0.32), ("a mayday.", 0.9)),
    "code 20": (("Code 20!", 0.9), ("code 20,", 0.9), ("We are code 20.", 0.95)),
    "emergency": (("Emergency traffic!", 0.9), ("Emergency, emergency!", 0.85), ("emergency message,", 0.9)),
    "evacuate": (("Evacuate the building!", 0.85), ("evacuate the structure,", 0.85), ("Evacuate, evacuate!", 0.8)),
    "air priority": (("Air priority!", 0.9), ("air priority,", 0.9)),
    "firefighter": (("Firefighter down!", 0.92), ("firefighter trapped,", 0.92), ("Firefighter missing.", 0.9)),
    PROBE: (("Stop!", 0.9), ("stop.", 0.9)),
}
_ALIKE = """
    maybe, maybe|maybe not|Monday|Monday, Monday|payday|my day|made it|may they|may take|lady|baby|Sadie|nineteen eighty
    |Medic eight|Medic|main gate|main day|today|all day|same day|daily|May third|the maid|mainly|navy|okay, okay
    |made a|we may be|Friday|midday|hey Dave|relay, relay|Amy|they say|code two|code three|code twelve|code thirty
    |code seventy|code four|road twenty|route twenty|go twenty|oh twenty|two twenty|four twenty|cold, plenty|over twenty
    |about twenty|close to twenty|zone twenty|code green|emergency room|emergency department|emergency exit
    |non emergency|emergency contact|emergency lights|emergency medical|heavy traffic|routine traffic|agency traffic
    |any traffic
    |urgent message|message received|emergency|evaluate the patient|evaluate the building|ventilate the building
    |vacant building|elevator building|activate the|in the structure|investigate the building|excavating|low priority
    |high priority|a priority|top priority|priority one|air supply|their authority|air quality|firefighter Brown
    |firefighter Dunn|firefighters|firefighter paramedic|fire's knocked down|wires down|five five down|fire fighting
    |driver trapped|firefighter Mason|fire is out|top|shop|stock|step|start
"""
_UNITS = ("Engine", "Medic", "Truck", "Ladder", "Squad", "Battalion", "Ambulance", "Rescue", "Car", "")
_ROUTINE = """
    responding|on scene|available|in quarters|en route to the hospital|go ahead|to command|from dispatch|copy that
    |nothing showing|we need more water|on the second floor|he has a weapon|all companies|I am lost|we're coming out
    |respond to Maple Avenue|received at fourteen ten|in the basement|low on air|say again|ten four, thank you
    |requesting police|stand by one|primary search is clear|we have smoke showing|give me a progress report
"""
_ACCENTS = ("en-us", "en-gb", "en-gb-scotland", "en-029", "en-us-nyc")
_TIMBRES = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f4", "klatt", "klatt3")


@dataclass(frozen=True)
class Utterance:
    samples: Samples
    label: str = ""  # its class, or "alike", or nothing for routine traffic
    share: float = 1.0


def speakers(kokoro: Path, chance: Random) -> list[Voice]:
    names = [("kokoro", str(file)) for file in sorted(kokoro.glob("[ab][fm]_*.bin"))]
    names += [("piper", name) for name in ("john", "ljspeech") * 6 + ("cori",) * 2]
    names += [("flite", name) for name in ("rms", "slt", "awb", "kal16") * 5]
    names += [("espeak", f"{chance.choice(_ACCENTS)}+{timbre}") for timbre in _TIMBRES]
    return [Voice(*name, speed=chance.uniform(0.9, 1.35), pitch=chance.uniform(0.88, 1.18)) for name in names]


def spoken_by(voice: Voice) -> list[Utterance]:
    chance = Random(repr((voice.engine, Path(voice.name).name, voice.speed)))
    slow = voice.engine == "kokoro" or voice.name == "cori"
    calls = [(label, *wording) for label, wordings in _CALLS.items() for wording in wordings]
    calls = calls[:2] + chance.sample(calls[2:], 10) if slow else calls
    routine = [
        f"{chance.choice(_UNITS)} {chance.randint(1, chance.choice((30, 4000)))}, {words}."
        for words in chance.sample(_listed(_ROUTINE), 2 if slow else 8)
    ]
    alike = [words + chance.choice(".,!") for words in chance.sample(_listed(_ALIKE), 12 if slow else 40)]
    return [
        *(Utterance(voice.say(text), label, share) for label, text, share in calls),
        *(Utterance(voice.say(text), "alike") for text in alike),
        *(Utterance(voice.say(text)) for text in routine),
    ]


def _listed(text: str) -> list[str]:
    return [words.strip() for words in text.split("|")]
