"""Cutting a channel's sound into transmissions, each with its air time."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from asr.segmenter import Segment, Segmenter
from models.audio import RATE, Block, Call, Samples
from models.times import fixed, iso
from models.traffic import Transmission

# The recogniser's window. A recorder's call that is longer is cut like a stream.
LONGEST_CLIP_S = 30.0
_GAP_S = 1.0
_REMEMBERED_SAMPLES = 120 * RATE


@dataclass(frozen=True, slots=True, eq=False)
class Cut:
    key: str
    transmission: Transmission
    samples: Samples
    is_call: bool = False  # cut by a recorder, so its key may be another call's too


def by_air_time(channel: str, time: datetime) -> str:
    return f"air:{channel}:{iso(time)}"


class Cutter:
    """One for each channel."""

    def __init__(self, key: Callable[[str, datetime], str] = by_air_time, origin: str = "") -> None:
        self._key, self._origin = key, origin
        self._segmenter: Segmenter | None = None
        self._fed = 0
        self._blocks: deque[tuple[int, Block]] = deque()  # each without its sound, by its first sample's number
        self.reached: datetime | None = None  # the air time of the next sample

    def feed(self, block: Block) -> list[Cut]:
        cuts = self.flush() if self._breaks_at(block) else []
        if len(block.samples):
            if self._segmenter is None:
                self._segmenter, self._fed = Segmenter(), 0
            self._blocks.append((self._fed, replace(block, samples=block.samples[:0].copy())))
            self._fed += len(block.samples)
            self.reached = block.time + timedelta(seconds=len(block.samples) / RATE)
            cuts += map(self._cut, self._segmenter.feed(block.samples))
            while len(self._blocks) > 1 and self._blocks[1][0] < self._fed - _REMEMBERED_SAMPLES:
                self._blocks.popleft()
        return cuts + self.flush() if block.ends else cuts

    def flush(self) -> list[Cut]:
        cuts = [self._cut(segment) for segment in self._segmenter.flush()] if self._segmenter else []
        # Starting afresh makes the cuts of a file the same whatever came before it.
        self._segmenter = None
        self._blocks.clear()
        return cuts

    def current(self) -> Cut | None:
        """The transmission that is still open, under the key that it will keep."""
        segment = self._segmenter.current() if self._segmenter else None
        return self._cut(segment) if segment else None

    def _breaks_at(self, block: Block) -> bool:
        if not self._blocks or self.reached is None:
            return False
        last_radio = self._blocks[-1][1].radio_id
        new_speaker = None not in (last_radio, block.radio_id) and last_radio != block.radio_id
        return new_speaker or abs((block.time - self.reached).total_seconds()) > _GAP_S

    def _cut(self, segment: Segment) -> Cut:
        first, block = next((known for known in reversed(self._blocks) if known[0] <= segment.start), self._blocks[0])
        time = fixed(block.time + timedelta(seconds=(segment.start - first) / RATE))
        end = segment.start + len(segment.samples)
        named = next((b for start, b in self._blocks if first <= start < end and (b.radio_id or b.speaker)), block)
        transmission = Transmission(
            time=time,
            channel=block.channel,
            duration_s=round(len(segment.samples) / RATE, 3),
            time_basis=block.time_basis,
            carrier_s=segment.carrier_s,
            radio_id=named.radio_id,
            speaker=named.speaker,
            origin=self._origin,
            patched=tuple(
                dict.fromkeys(name for start, b in self._blocks if first <= start < end for name in b.patched)
            ),
        )
        return Cut(self._key(block.channel, time), transmission, segment.samples)


def cut_call(call: Call) -> Iterator[Cut]:
    whole = Transmission(
        time=fixed(call.time),
        channel=call.channel,
        duration_s=round(len(call.samples) / RATE, 3),
        time_basis=call.time_basis,
        radio_id=call.radio_id,
        speaker=call.speaker,
        emergency_flag=call.emergency,
        origin=call.origin,
        note=call.note,
        patched=call.patched,
    )
    if whole.duration_s <= LONGEST_CLIP_S:
        yield Cut(call.key, whole, call.samples, is_call=True)
        return
    pieces = Cutter().feed(Block(call.channel, whole.time, call.samples, ends=True))
    if not pieces:  # the recorder heard a carrier, so its start is kept even though we hear nothing in it
        opening = call.samples[: int(LONGEST_CLIP_S * RATE)]
        yield Cut(call.key, replace(whole, duration_s=LONGEST_CLIP_S), opening, is_call=True)
    for number, piece in enumerate(pieces):
        part = piece.transmission
        transmission = replace(
            whole,
            time=part.time,
            duration_s=part.duration_s,
            carrier_s=part.carrier_s,
            emergency_flag=call.emergency and number == 0,
        )
        yield Cut(f"{call.key}+{number}", transmission, piece.samples, is_call=True)
