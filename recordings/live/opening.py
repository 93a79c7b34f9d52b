"""From channel settings to sources. What a user can mend is refused here, before anything runs."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path

from models.channel import ChannelSettings
from models.errors import WatchdeskError
from recordings.live.address import Kind, kind_of, with_settings
from recordings.source import Source

MAX_CHANNELS = 64

_RECORDER = ("by_talkgroup", "only_talkgroups", "talkgroups", "units")
_EVERY_KIND = ("name", "source", "role", "lost_after_s", "silent_after_s")
_SETTINGS: dict[Kind, tuple[str, ...]] = {
    "standard input": ("rate", "air_time"),
    "sound card": ("rate", "side", "air_time"),
    "stream": ("side", "air_time"),
    "UDP port": ("rate", "format", "air_time", *_RECORDER),
    "folder": ("mask", "look_back_hours", *_RECORDER),
}


def open_sources(channels: Sequence[ChannelSettings], *, state_dir: Path, zone: tzinfo | None = None) -> list[Source]:
    """Nothing is read or written until a source runs. `state_dir` keeps what each has delivered, across restarts."""
    if len(channels) > MAX_CHANNELS:
        raise WatchdeskError(
            f"{len(channels)} channels are over the limit of {MAX_CHANNELS}. Share them among several `listen`s."
        )
    channels = [with_settings(channel) for channel in channels]
    by_source: dict[str, list[ChannelSettings]] = defaultdict(list)
    names = Counter(channel.name.casefold() for channel in channels)
    for channel in channels:
        if names[channel.name.casefold()] > 1:
            raise WatchdeskError(
                f"Several sources are named {channel.name!r}. Give each its own name, as in fireground=SOURCE."
            )
        _check_settings(channel)
        by_source[channel.source].append(channel)
    return [_open(sharing, state_dir, zone) for sharing in by_source.values()]


def _check_settings(channel: ChannelSettings) -> None:
    kind = kind_of(channel.source)
    for key in channel.model_dump(exclude_defaults=True):
        if key not in (*_EVERY_KIND, *_SETTINGS[kind]):
            raise WatchdeskError(f"Channel {channel.name!r}: `{key}` does not apply to a {kind}. Remove it.")


def _open(sharing: list[ChannelSettings], state_dir: Path, zone: tzinfo | None) -> Source:
    first, kind = sharing[0], kind_of(sharing[0].source)
    if len(sharing) > 1 and Counter(channel.side for channel in sharing) != {"left": 1, "right": 1}:
        remedy = "Give one the left side and one the right" if "side" in _SETTINGS[kind] else "Keep one"
        raise WatchdeskError(f"Channels {first.name!r} and {sharing[1].name!r} have the same {kind}. {remedy}.")
    # Each kind is imported only if it is used, because PyAV is slow to load.
    if kind == "standard input":
        from recordings.live.standard_input import StandardInput

        return StandardInput(first, zone)
    if kind == "sound card":
        from recordings.live.sound_card import SoundCard

        return SoundCard(sharing, zone)
    if kind == "UDP port":
        from recordings.live.udp import UdpPort

        return UdpPort(first, zone)
    if kind == "stream":
        from recordings.live.stream import Stream

        names = "\n".join(sorted(channel.name for channel in sharing))
        return Stream(sharing, state_dir / f"stream-{_digest(names)}.bin", zone)
    from recordings.live.folder import WatchedFolder, folder_of

    folder = folder_of(first)
    return WatchedFolder(first, folder, state_dir / f"folder-{_digest(str(folder))}.db", zone)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
