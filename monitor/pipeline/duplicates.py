"""Whether a recorder's call is in the log already. Its labels pick the suspects, and only the sound decides."""

import hashlib
from dataclasses import dataclass, replace
from datetime import timedelta

from models.audio import Samples, in_16_bits
from models.traffic import Transmission
from monitor.pipeline.cutter import LONGEST_CLIP_S, Cut
from monitor.pipeline.recogniser import sound_of
from monitor.store import evidence
from monitor.store.log import Log
from recordings.likeness import is_within

# Recorders state whole seconds, so the starts of two copies may differ by this much more than their sound does.
_SLACK_S = 1.5
_SAME_LENGTH_S = 0.25


@dataclass(frozen=True, slots=True)
class Comparison:
    cut: Cut  # with a key and a time that no other transmission on its channel has
    original: Transmission | None = None  # the transmission that holds all of it
    shorter: Transmission | None = None  # a transmission of which it holds all, and more


def compare(log: Log, cut: Cut) -> Comparison:
    call, own_key = cut.transmission, f"{cut.key}:{fingerprint(cut)}"
    if retried := _by_key(log, own_key):
        return Comparison(cut, original=retried)
    namesake = _by_key(log, cut.key)
    near = evidence.transmissions_near(log, call.time.timestamp(), LONGEST_CLIP_S + _SLACK_S)
    suspects = {other.id: other for other in (namesake, *(one for one in near if _may_be_one(call, one))) if other}
    sounds = {number: sound_of(log, number) for number in suspects}
    kept = {number: sound for number, sound in sounds.items() if sound is not None}
    flag_is_known = not call.emergency_flag or any(other.emergency_flag for other in suspects.values())
    if suspects and flag_is_known:
        if namesake and namesake.id not in kept and _looks_the_same(call, namesake):
            return Comparison(cut, original=namesake)  # retention has removed the sound, or there never was any
        if len(cut.samples) and is_within(cut.samples, list(kept.values())):
            whole = (suspects[number] for number, sound in kept.items() if is_within(cut.samples, [sound]))
            return Comparison(cut, original=next(whole, next(iter(suspects.values()))))
        if namesake and not len(cut.samples) and namesake.channel == call.channel:
            return Comparison(cut, original=namesake)
    shorter = next((suspects[n] for n, sound in kept.items() if _is_part_of(suspects[n], sound, cut)), None)
    # The console and the receivers know an emergency by its channel and time until the log has numbered it.
    while any((other.channel, other.time) == (call.channel, call.time) for other in near):
        call = replace(call, time=call.time + timedelta(milliseconds=1))
    if shorter:
        call = replace(call, note="; ".join(filter(None, (call.note, f"a fuller copy of transmission {shorter.id}"))))
    return Comparison(replace(cut, key=own_key if namesake else cut.key, transmission=call), shorter=shorter)


def fingerprint(cut: Cut) -> str:
    """What a retry shares with the first try, beside its key."""
    labels = f"{cut.transmission.emergency_flag}:{'' if len(cut.samples) else cut.transmission.channel}"
    return hashlib.sha256(labels.encode(errors="replace") + in_16_bits(cut.samples).tobytes()).hexdigest()[:16]


def _by_key(log: Log, key: str) -> Transmission | None:
    number = evidence.transmission_id(log, key)
    return None if number is None else evidence.transmission(log, number)


def _may_be_one(call: Transmission, other: Transmission) -> bool:
    """Whether the two were on the air together, from one radio or on one channel."""
    ahead_s = (call.time - other.time).total_seconds()
    if not -call.duration_s - _SLACK_S < ahead_s < other.duration_s + _SLACK_S:
        return False
    # A copy that was cut short shares a start or an end with the whole one.
    together = min(abs(ahead_s), abs(ahead_s + call.duration_s - other.duration_s)) <= _SLACK_S
    if call.radio_id and other.radio_id:
        return call.radio_id == other.radio_id and (together or 0 < ahead_s < other.duration_s)
    return together and not {call.channel, *call.patched}.isdisjoint((other.channel, *other.patched))


def _looks_the_same(call: Transmission, other: Transmission) -> bool:
    on_its_channel = not {call.channel, *call.patched}.isdisjoint((other.channel, *other.patched))
    return (on_its_channel or call.radio_id is not None) and abs(call.duration_s - other.duration_s) <= _SAME_LENGTH_S


def _is_part_of(other: Transmission, sound: Samples, cut: Cut) -> bool:
    call = cut.transmission
    labels = (call.channel, call.radio_id, call.emergency_flag) == (other.channel, other.radio_id, other.emergency_flag)
    return labels and len(sound) < len(cut.samples) and is_within(sound, [cut.samples])
