"""An audio file as traffic: Calls where a recorder has cut it, Blocks where it is continuous."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import chain
from pathlib import Path

import numpy as np

from models.audio import RATE, Block, Call, Samples
from models.errors import WatchdeskError
from models.times import fixed, from_epoch
from recordings.audio_file import AudioFile, NoAudioError
from recordings.file_options import FileOptions
from recordings.labels import Label, read_label, with_tags
from recordings.lists import AgencyLists, load_names
from recordings.pcm import NO_SAMPLES, joined
from recordings.recording import Recording
from recordings.turns import MAX_CALL_S, SpeakerTurn, known_name, split_turns


class SoundRecording(Recording):
    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path)
        self._options = options
        self._names: AgencyLists = load_names(options.talkgroups, options.units)
        self.duration_s = None
        self._has_audio = path.suffix.lower() != ".json"
        self._label = self._read_label()
        self._channel = (
            options.channel
            or self._names.talkgroups.get(self._label.talkgroup or "")
            or known_name(self._label.channel)
            or known_name(self._label.talkgroup)
            or options.default_channel
        )
        self._set_time()
        if self._label.warning:
            self.warnings.append(self._label.warning)

    @property
    def feed(self) -> str | None:
        return self._label.system if self._label.recorder == "broadcastify" else None

    def _read_label(self) -> Label:
        label = read_label(self.path, zone=self._options.zone, mask=self._options.mask)
        if not self._has_audio:
            return label
        try:
            with AudioFile(self.path) as audio:
                self.duration_s = audio.duration_s
                if self._options.stereo and audio.channels < 2:
                    self.warnings.append(f"{self.path} is mono, so it was read as one channel.")
                    self._options = replace(self._options, stereo=None, default_channel=self._options.stereo[0])
                if self._options.stereo and audio.channels > 2:
                    # Their sound would be folded into the two sides, or left out.
                    raise WatchdeskError(
                        f"{self.path} has {audio.channels} channels, and --stereo reads only a left and a right. "
                        "Leave out --stereo to hear them mixed, or save them two at a time."
                    )
                return with_tags(label, audio.tags, audio.duration_s, self._options.zone)
        except WatchdeskError:
            if label.has_sidecar:  # it may carry an emergency flag, so reading gives the call and then the fault
                return label
            raise

    def _set_time(self) -> None:
        label, length = self._label, timedelta(seconds=self.duration_s or 0)
        if self._options.start is not None:
            self.time, self.time_basis = fixed(self._options.start, self._options.zone), "air"
        elif label.time is not None:
            self.time = fixed(label.time - length) if label.recorder == "sdrtrunk" else label.time
            self.time_basis = label.time_basis
        else:
            self.time = fixed(from_epoch(self.path.stat().st_mtime, self._options.zone) - length)
            self.time_basis = "guessed"

    def read(self) -> Iterator[Block | Call]:
        if not self._has_audio:
            yield from self._calls(NO_SAMPLES)
        elif self._label.is_call and not self._options.stereo:
            yield from self._read_call()
        else:
            yield from self._blocks(self._seconds())

    def _seconds(self) -> Iterator[Samples]:
        with AudioFile(self.path) as audio:
            yield from audio.seconds(stereo=self._options.stereo is not None)
            self.warnings += [warning for warning in audio.warnings if warning not in self.warnings]

    def _read_call(self) -> Iterator[Block | Call]:
        seconds = self._seconds()
        pieces: list[Samples] = []
        length = 0
        try:
            for samples in seconds:
                pieces.append(samples)
                length += len(samples)
                if length > MAX_CALL_S * RATE:
                    break
        except NoAudioError:
            pass  # recorders do write calls of no length
        except WatchdeskError:
            if pieces or self._label.has_sidecar:
                *whole, broken = self._calls(joined(pieces))
                # A key of its own lets a sound copy of the file add the whole turn later.
                yield from (*whole, replace(broken, key=f"{broken.key}:cut", note="cut off or damaged"))
            raise
        if length <= MAX_CALL_S * RATE:
            yield from self._calls(joined(pieces))
            return
        self.warnings.append(f"{self.path} is over {MAX_CALL_S // 60} minutes, so it was not cut by speaker.")
        yield from (call for call in self._calls(NO_SAMPLES) if call.emergency)
        yield from self._blocks(chain(pieces, seconds))

    def _calls(self, samples: Samples) -> list[Call]:
        label = self._label
        # Keys come from the time that the recorder states, which no option or encoding changes.
        stated = label.time or self.time
        calls = split_turns(
            samples,
            channel=self._channel,
            start=stated,
            system=label.system,
            talkgroup=label.talkgroup or label.channel,
            turns=[self._named(turn) for turn in label.turns],
            emergency=label.emergency,
            origin=self.origin,
            patches=label.patches,
            names=self._names.talkgroups,
            note="encrypted" if label.encrypted else "",
        )
        suffix = f":end{label.version}" if label.recorder == "sdrtrunk" else ""
        return [
            replace(call, time=self.time + (call.time - stated), time_basis=self.time_basis, key=call.key + suffix)
            for call in calls
        ]

    def _named(self, turn: SpeakerTurn) -> SpeakerTurn:
        return replace(turn, tag=self._names.radios.of(turn.radio_id) or known_name(turn.tag))

    def _blocks(self, seconds: Iterator[Samples]) -> Iterator[Block]:
        """Each second is held until the next is read, so that the last can say that it is."""
        held: Samples | None = None
        position = 0
        try:
            for samples in seconds:
                if held is not None:
                    yield from self._sides(held, position, ends=False)
                    position += len(held)
                held = samples
        except WatchdeskError:
            if held is not None:
                yield from self._sides(held, position, ends=True)
            raise
        if held is not None:
            yield from self._sides(held, position, ends=True)

    def _sides(self, samples: Samples, position: int, *, ends: bool) -> Iterator[Block]:
        time = self.time + timedelta(seconds=position / RATE)
        if self._options.stereo:
            for side, channel in enumerate(self._options.stereo):
                yield Block(channel, time, np.ascontiguousarray(samples[:, side]), self.time_basis, ends)
        else:
            turn = self._named(self._label.turns[0]) if len(self._label.turns) == 1 else SpeakerTurn()
            yield Block(self._channel, time, samples, self.time_basis, ends, turn.radio_id, turn.tag or None)
