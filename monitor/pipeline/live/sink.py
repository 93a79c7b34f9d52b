"""Where every live source delivers: cuts and saves what arrives, and knows how each channel is doing."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime

from asr.signalling import may_be_emergency_burst
from models.audio import Block, Call
from models.health import ChannelHealth
from models.times import now
from models.traffic import Spot, Transmission
from monitor.pipeline.cutter import Cut, Cutter, cut_call
from monitor.pipeline.intake import Intake
from monitor.pipeline.live.faults import STORAGE_ERRORS, Faults
from monitor.pipeline.live.overflow import Overflow
from monitor.store.backlog import Backlog, Waiting
from monitor.store.journal.journal import Journal

LATE_AFTER_S = 120.0
BEHIND_AFTER_S = 10.0
QUIET_AFTER_S = 60.0
_BUTTON = Spot("emergency_button", "emergency", "", 0.0)


@dataclass(eq=False)
class _Channel:
    cutter: Cutter = field(default_factory=Cutter)
    cutting: threading.Lock = field(default_factory=threading.Lock)
    connected: bool = False
    lost: str | None = None  # why
    said_lost: bool = False
    last_heard: datetime | None = None
    last_rejection: str = ""


class LiveSink:
    """The `Sink` of a live run."""

    def __init__(
        self,
        journal: Journal,
        intake: Intake,
        backlog: Backlog,
        overflow: Overflow,
        faults: Faults,
        *,
        saved: Callable[[], None],
        warn: Callable[[str], None],
    ) -> None:
        self._journal, self._intake, self._backlog = journal, intake, backlog
        self._overflow, self._faults, self._saved, self._warn = overflow, faults, saved, warn
        self._channels: dict[str, _Channel] = {}
        self._telling = threading.Lock()
        self._ready = False

    def block(self, block: Block) -> None:
        channel = self._channel(block.channel)
        with channel.cutting:
            self._keep_or_hold(channel.cutter.feed(block))

    def call(self, call: Call) -> None:
        self._channel(call.channel).connected = True
        if error := self._keep_or_hold(cut_call(call)):
            raise OSError(f"The log cannot be written: {error}") from error

    def connected(self, channel: str) -> None:
        known = self._channel(channel)
        known.connected, known.lost = True, None
        self._tell(channel)

    def lost(self, channel: str, why: str) -> None:
        known = self._channel(channel)
        known.lost = why
        with known.cutting:
            self._keep_or_hold(known.cutter.flush())
        self._tell(channel)

    def rejected(self, channel: str, why: str) -> None:
        known = self._channel(channel)
        if why != known.last_rejection:
            self._warn(f"{channel}: {why}")
        known.last_rejection = why

    def expect(self, names: Iterable[str]) -> None:
        for name in names:
            self._channel(name)

    def is_lost(self, channel: str) -> bool:
        return self._channel(channel).lost is not None

    def all_started(self) -> bool:
        return all(channel.connected or channel.lost for channel in list(self._channels.values()))

    def say_ready(self) -> None:
        """Inputs that failed during start-up are reported after this, so that `ready` is never the last word."""
        names = list(self._channels)
        for name in names:
            self._faults.report(name, "ready")
        self._ready = True
        for name in list(self._channels):
            self._tell(name)

    def flush(self) -> None:
        for channel in list(self._channels.values()):
            with channel.cutting:
                self._keep_or_hold(channel.cutter.flush())

    def open_transmissions(self) -> list[Cut]:
        cuts = []
        for channel in list(self._channels.values()):
            with channel.cutting:
                cuts.append(channel.cutter.current())
        return [cut for cut in cuts if cut]

    def traffic_time(self) -> datetime:
        """The clock, or how far the sound has got if it is piped in faster than that."""
        reached = [channel.cutter.reached for channel in list(self._channels.values()) if channel.cutter.reached]
        return max(now(), min(reached)) if reached else now()

    def alert_early(self, cut: Cut, spots: tuple[Spot, ...]) -> None:
        kept = self._intake.keep(cut.key, _marked_if_late(cut.transmission), cut.samples, still_open=True)
        self.alert(kept.transmission, spots)

    def alert(self, transmission: Transmission, spots: tuple[Spot, ...]) -> None:
        with self._journal.batch():
            self._journal.spot(transmission, spots)
            self._backlog.mark_screened(transmission.id, emergency=True)

    def health(self, waiting: dict[str, Waiting]) -> tuple[ChannelHealth, ...]:
        self.expect(waiting)
        channels = list(self._channels.items())
        return tuple(self._health(name, channel, waiting.get(name, Waiting(0, 0.0))) for name, channel in channels)

    def _health(self, name: str, channel: _Channel, waiting: Waiting) -> ChannelHealth:
        health = ChannelHealth(
            channel=name,
            role=self._journal.profile.role_of(name),
            state="quiet" if channel.connected or channel.last_heard else "starting",
            last_heard=channel.last_heard,
            backlog=waiting.count,
            lag_s=round(waiting.lag_s, 1),
            detail=channel.lost or channel.last_rejection,
        )
        if channel.lost is not None:
            return replace(health, state="lost")
        if waiting.lag_s > BEHIND_AFTER_S:
            return replace(health, state="behind")
        if channel.last_heard and (now() - channel.last_heard).total_seconds() < QUIET_AFTER_S:
            return replace(health, state="active")
        return health

    def _channel(self, name: str) -> _Channel:
        return self._channels.get(name) or self._channels.setdefault(name, _Channel())

    def _tell(self, name: str) -> None:
        channel = self._channels[name]
        with self._telling:
            why = channel.lost
            if self._ready and channel.said_lost != (why is not None):
                channel.said_lost = why is not None
                self._faults.report(name, "restored" if why is None else "lost", why or "")

    def _keep_or_hold(self, cuts: Iterable[Cut]) -> Exception | None:
        failure = None
        for cut in cuts:
            marked = replace(cut, transmission=_marked_if_late(cut.transmission))
            channel = self._channel(cut.transmission.channel)
            channel.last_heard, channel.last_rejection = now(), ""
            try:
                self._keep(marked)
            except STORAGE_ERRORS as error:
                self._overflow.hold(marked, error)
                failure = error
            self._saved()
        return failure

    def _keep(self, cut: Cut) -> None:
        kept = self._intake.keep(cut.key, cut.transmission, cut.samples)
        # An emergency button needs no recogniser, so it does not wait for one.
        if kept.fresh and (cut.transmission.emergency_flag or may_be_emergency_burst(cut.samples)):
            self.alert(kept.transmission, (_BUTTON,))


def _marked_if_late(transmission: Transmission) -> Transmission:
    age_s = (now() - transmission.time).total_seconds() - transmission.duration_s
    return replace(transmission, late=True) if age_s > LATE_AFTER_S else transmission
