"""What Whisper is told was said just before a clip, which sets its vocabulary and its way of writing numbers.

Whole sentences work far better than lists of words. The routine prompt is made of status reports, and the prompt of
talk names no unit. Neither names an emergency, so that it cannot put one in a transcript.
"""

from itertools import cycle

from models.names import EMERGENCY_KINDS, AlertKind
from models.profile import Profile

_TYPES = ("Engine", "Medic", "Truck", "Ladder", "Ambulance", "Squad", "Rescue", "Tanker", "Battalion")
_NUMBERS = (12, 7, 31, 4, 58, 6, 15, 9)
_SMALL_NUMBERS = (2, 1, 3, 4, 1, 5, 2, 6)
# Whisper leans a little towards numbers that it was shown, so these are of uncommon kinds.
_CENTURY_UNITS = ("2912", "687", "1931", "540", "3258", "1606", "915", "4009")
_CALLS: dict[AlertKind, str] = {
    "mayday": "Mayday, mayday, mayday, {0}, trapped. Command, {1}, mayday. We have a mayday.",
    "code20": "Code 20, code 20. Dispatch, {2} is code 20.",
    "emergency_traffic": (
        "Emergency traffic, emergency traffic. {3}, emergency message. Emergency, emergency, emergency."
    ),
    "evacuate": "All units, evacuate the building.",
    "air_priority": "Command, requesting air priority.",
    "distress": "Firefighter down, firefighter trapped.",
}
TALK_PROMPT = (
    "Go ahead. 10-4, thank you. I'm en route. Copy that, show me on scene. We're clear and available. Received, 1405. "
    "Be advised, it's going to be at 40 Oak Street. Okay, stand by."
)
_DECOY = "Copy that, stand by."  # given noise, Whisper repeats the end of its prompt
_MOST_PHRASES = 12
_LONGEST_NAME = 30


def routine_prompt(profile: Profile) -> str:
    units = _example_units(profile)
    hospitals = cycle([name[:_LONGEST_NAME] for name in profile.hospitals[:3:2]] or ["the hospital"])
    return (
        f"{units[0]}, {units[1]}, respond to 40 Oak Street for a fall. {_hail(profile, units[2])}, responding. "
        f"{units[3]}, on scene, nothing showing. {units[4]}, en route to {next(hospitals)}. "
        f"{units[1]}, arriving at {next(hospitals)}. {units[5]}, available. {units[6]}, back in quarters. "
        f"{units[7]} is clear."
    )


def emergency_prompt(profile: Profile) -> str:
    phrases = spoken_phrases(profile)
    units = [" ".join(unit.split()[-2:]) for unit in _example_units(profile)]
    calls = " ".join(call.format(*units) for kind, call in _CALLS.items() if kind in phrases.values())
    others = [phrase for phrase in phrases if phrase.split()[0].casefold() not in calls.casefold()][:_MOST_PHRASES]
    return " ".join([*(f"{phrase.capitalize()}." for phrase in others), calls, _DECOY])


def spoken_phrases(profile: Profile) -> dict[str, AlertKind]:
    """The phrases that the spotter listens for."""
    enabled = {kind: alert for kind in EMERGENCY_KINDS if (alert := profile.alerts.get(kind)) and alert.enabled}
    return {phrase: kind for kind, alert in enabled.items() for phrase in alert.spoken if any(map(str.isalnum, phrase))}


def _hail(profile: Profile, unit: str) -> str:
    centre = profile.centre[:_LONGEST_NAME]
    if profile.named_first == "caller":
        return f"{unit} to {centre}"
    return f"{centre}, {unit}" if centre == "Dispatch" else f"{centre} from {unit}"


def _example_units(profile: Profile) -> list[str]:
    scheme = profile.units
    if len(profile.roster) >= len(_NUMBERS):
        return [name[:_LONGEST_NAME] for name in profile.roster[:: len(profile.roster) // len(_NUMBERS)]]
    if scheme.centuries:
        return list(_CENTURY_UNITS)
    types = cycle([kind for kind in _TYPES if kind in (scheme.approved or _TYPES)] or scheme.approved)
    if scheme.department == "optional" or not profile.departments:
        return [f"{kind} {number}" for kind, number in zip(types, _NUMBERS, strict=False)]
    return [
        f"{department[:_LONGEST_NAME]} {kind}" + ("" if scheme.number_optional and number > 1 else f" {number}")
        for department, kind, number in zip(cycle(profile.departments), types, _SMALL_NUMBERS)
    ]
