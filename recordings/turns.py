"""A recorder's call, cut into each speaker's turn."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from models.audio import RATE, Call, Samples
from models.saved_text import storable
from models.times import fixed
from recordings.key_ups import at_key_ups

MAX_CALL_S = 600
# A call from further in the future than this would set off every timer on the board.
CLOCK_TOLERANCE = timedelta(seconds=60)
_LONGEST_NAME = 100
_ID_WITHIN_S = 1.5
_STATED_TO_S = 1.0  # recorders give times in whole seconds
_FARTHEST_TURN = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class SpeakerTurn:
    """Where in a call's audio a speaker begins."""

    pos_s: float = 0.0
    radio_id: str | None = None
    tag: str | None = None  # the recorder's name for the radio
    time: datetime | None = None  # on the air; the recorder cuts the gaps between turns out of the audio
    emergency: bool = False


def known_radio(value: object) -> str | None:
    """A radio ID as the log spells it. Recorders write 0 or -1 for one that they do not know."""
    text = "" if value is None else storable(str(value)).strip().removesuffix(".0")
    if text.startswith("-"):
        return None
    return (text.lstrip("0") if text.isdecimal() else text) or None


def known_name(value: object) -> str:
    """A name that a recorder gave, fit for the log. trunk-recorder writes a dash for one that it does not have."""
    text = storable("" if value is None else str(value))
    text = "".join(letter if letter.isprintable() else " " for letter in text).strip()[:_LONGEST_NAME]
    return text if text.strip("-") else ""


def split_turns(
    samples: Samples,
    *,
    channel: str,
    start: datetime,
    system: object,
    talkgroup: object,
    turns: Sequence[SpeakerTurn],
    emergency: bool,
    origin: str,
    patches: Sequence[object] = (),
    names: Mapping[str, str] | None = None,
    note: str = "",
) -> list[Call]:
    """At least one Call, which together hold every sample.

    `system` is the recorder's short name for it, and `patches` the talkgroups that carried the same audio.
    `names` is the user's talkgroup list.
    `emergency` marks the turn that opened the call, unless a turn carries a flag of its own.
    """
    start = fixed(start)
    marked = _spoken(turns, len(samples))
    firsts = at_key_ups([first for first, _ in marked], samples)
    spoken = [(first, turn) for first, (_, turn) in zip(firsts, marked, strict=True)]
    flagged = {known_radio(turn.radio_id) for turn in turns if turn.emergency}
    alarms = {index for index, (_, turn) in enumerate(spoken) if turn.emergency}
    if not alarms and (emergency or flagged):
        alarms = {next((i for i, (_, turn) in enumerate(spoken) if known_radio(turn.radio_id) in flagged), 0)}
    group = min(str(member) for member in (channel if talkgroup in (None, "") else talkgroup, *patches))
    # Times are whole seconds, so a key-up shorter than one can share its start with the call that follows.
    brief = ":brief" if len(samples) < RATE else ""
    members = (known_name(member) for member in patches if str(member) != str(talkgroup))
    patched = tuple(dict.fromkeys((names or {}).get(member) or member for member in members if member))
    calls: list[Call] = []
    free_from = start
    opening: tuple[int, SpeakerTurn] | None = None  # of a turn whose radio was named late
    for index, (first, turn) in enumerate(spoken):
        end = spoken[index + 1][0] if index + 1 < len(spoken) else len(samples)
        if opening:
            first, turn, opening = opening[0], replace(turn, time=opening[1].time), None
            alarms |= {index} if index - 1 in alarms else set()
        elif index + 1 < len(spoken) and _is_named_late(turn, spoken[index + 1][1], samples, first, end):
            opening = first, turn
            continue
        time = free_from
        if turn.time is not None and fixed(turn.time) - start < _FARTHEST_TURN:
            time = max(free_from, fixed(turn.time).astimezone(start.tzinfo))
        free_from = time + timedelta(seconds=(end - first) / RATE)
        radio_id = known_radio(turn.radio_id)
        calls.append(
            Call(
                channel=channel,
                time=fixed(time),
                samples=samples[first:end],
                key=storable(f"call:{radio_id or system}:{group}:{int(start.timestamp())}:{index}{brief}"),
                radio_id=radio_id,
                speaker=known_name(turn.tag) or None,
                emergency=index in alarms,
                origin=origin,
                note=note or ("" if len(samples) else "no audio"),
                patched=patched,
            )
        )
    return calls


def _is_named_late(turn: SpeakerTurn, following: SpeakerTurn, samples: Samples, first: int, end: int) -> bool:
    """Whether a nameless turn is the start of the next. A radio's ID is often decoded only after its first words."""
    if known_radio(turn.radio_id) or not known_radio(following.radio_id):
        return False
    length_s = (end - first) / RATE
    if turn.time and following.time and (following.time - turn.time).total_seconds() > length_s + _STATED_TO_S:
        return False
    across, whole = samples[max(first, end - RATE // 20) : end + RATE // 20], samples[first:end]
    return length_s <= _ID_WITHIN_S or (length_s <= 3 * _ID_WITHIN_S and across.std() > whole.std() / 2)


def _spoken(turns: Sequence[SpeakerTurn], length: int) -> list[tuple[int, SpeakerTurn]]:
    """The turns that have sound, each with its first sample."""
    usable = sorted((turn for turn in turns if math.isfinite(turn.pos_s)), key=lambda turn: turn.pos_s)
    if not length:
        return [(0, usable[0] if usable else SpeakerTurn())]
    by_first = {round(min(max(turn.pos_s, 0), length / RATE) * RATE): turn for turn in usable}
    spoken = [(first, turn) for first, turn in by_first.items() if first < length]
    if not spoken or spoken[0][0] > RATE // 2:
        return [(0, SpeakerTurn()), *spoken]  # nobody is named for the opening
    return [(0, spoken[0][1]), *spoken[1:]]
