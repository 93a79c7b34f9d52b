"""How a live run is doing."""

from dataclasses import dataclass
from typing import Literal

from models.names import ChannelRole
from models.records import AlertRecord, EmergencyRecord
from models.times import Time


@dataclass(frozen=True, slots=True, kw_only=True)
class ChannelHealth:
    channel: str
    role: ChannelRole
    # starting: no sound has arrived yet. quiet: connected, with no traffic lately.
    state: Literal["starting", "active", "quiet", "behind", "lost"]
    last_heard: Time | None = None
    backlog: int = 0
    lag_s: float = 0.0  # how long the oldest waiting transmission has waited
    detail: str = ""
    source: str | None = None  # for a talkgroup, the input that brings it


@dataclass(frozen=True, slots=True, kw_only=True)
class Health:
    listening: bool  # False when a console shows a log that nothing is feeding
    channels: tuple[ChannelHealth, ...] = ()
    faults: tuple[str, ...] = ()  # a full disk, a failed recogniser, a lost broker
    warnings: tuple[str, ...] = ()  # what it works less well without
    unlogged: tuple[AlertRecord, ...] = ()  # emergencies heard while the log could not be written
    unstored: tuple[EmergencyRecord, ...] = ()  # emergencies on their way to the log, for the console alone

    @property
    def ok(self) -> bool:
        return not self.faults and all(channel.state not in ("lost", "behind") for channel in self.channels)
