"""One look at the station, by one person."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from models.health import Health
from models.names import TimeBasis
from models.records import TransmissionRecord
from monitor.store import evidence, queries
from monitor.store.log import Log
from monitor.web.people import Person
from monitor.web.station import Station


@dataclass(frozen=True)
class Moment:
    station: Station
    person: Person | None
    now: datetime
    health: Health

    @classmethod
    def of(cls, station: Station, person: Person | None) -> "Moment":
        return cls(station, person, station.now(), station.health())

    @property
    def log(self) -> Log:
        return self.station.log

    def basis_of(self, transmission: int | None) -> TimeBasis:
        """How sure a transmission's time is, and so the time of whatever came of it."""
        received = None if transmission is None else evidence.transmission(self.log, transmission)
        return received.time_basis if received else "air"

    @cached_property
    def last_traffic(self) -> datetime | None:
        last = next(queries.find(self.log, TransmissionRecord, newest_first=True, limit=1), None)
        return last.time if last else None

    @cached_property
    def horizon(self) -> datetime:
        """What wanted attention before this is left off the board. A stored log is shown as it ended."""
        end = self.now if self.health.listening else min(self.now, self.last_traffic or self.now)
        return end - timedelta(seconds=self.station.profile.procedure.stale_after_s)
