"""Who spoke, and how that is known. Watchdesk does not recognise voices."""

from dataclasses import dataclass
from typing import Literal

from models.actions import Correction
from models.records import TransmissionRecord
from models.traffic import Transmission

Basis = Literal["person", "radio_id", "source", "words", "doubted_words", "unknown"]
CENTRE = "Dispatch centre"
UNIDENTIFIED = "Not identified"
BASIS_WORDS: dict[Basis, str] = {
    "person": "named by a person's correction",
    "radio_id": "from the radio's ID, which names a radio and not who held it",
    "source": "as the recorder or transcript named it",
    "words": "from the words alone",
    "doubted_words": "a guess: the name may be misheard, or may be the listener's",
    "unknown": "nothing said who spoke",
}


@dataclass(frozen=True, slots=True)
class Speaker:
    name: str
    basis: Basis
    radio_id: str | None = None

    @property
    def how(self) -> str:
        return BASIS_WORDS[self.basis] + (f"; radio {self.radio_id}" if self.radio_id else "")

    def __str__(self) -> str:
        return f"{self.name} ({self.how})"


def speaker_name(heard: TransmissionRecord) -> str:
    """Whose transmission it is counted as. A name that is only a guess is not enough."""
    return CENTRE if heard.from_centre else (not heard.unit_unsure and heard.unit) or UNIDENTIFIED


def speaker_of(
    heard: TransmissionRecord, received: Transmission | None, correction: Correction | None, radios: dict[str, str]
) -> Speaker:
    """`radios` is the roster of radio IDs that was in force. The order of the tests is the desk's."""
    name = CENTRE if heard.from_centre else heard.unit or UNIDENTIFIED
    radio = heard.radio_id or (received.radio_id if received else None)
    basis: Basis
    if name == UNIDENTIFIED:
        basis = "unknown"
    elif correction and correction.speaker:
        basis = "person"
    elif radio and (radio in radios or (received and received.speaker)):
        basis = "radio_id"
    elif received and received.speaker:
        basis = "source"
    else:
        basis = "doubted_words" if heard.unit_unsure else "words"
    return Speaker(name, basis, radio)
