"""Traffic that the disk would not take. It is heard and alerts from memory, and is logged when there is room."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

from models.audio import RATE, Samples
from models.names import EMERGENCY_KINDS
from models.records import AlertRecord, Record
from models.traffic import Hearing, Transmission
from monitor.desk.desk import Desk
from monitor.desk.fallback import fallback_records
from monitor.pipeline.cutter import Cut
from monitor.pipeline.intake import Intake
from monitor.pipeline.live.faults import STORAGE_ERRORS, Faults
from monitor.store.journal.journal import Journal

HELD_SOUND_S = 30 * 60
_FAULT = "disk"


@dataclass(eq=False)
class Held:
    transmission: Transmission
    key: str | None  # None if the transmission is in the log, and only its words are not
    samples: Samples | None = None
    hearing: Hearing | None = None


class Overflow:
    def __init__(self, journal: Journal, intake: Intake, faults: Faults, announce: Callable[[Record], None]) -> None:
        self._journal, self._intake, self._faults, self._announce = journal, intake, faults, announce
        self._lock = threading.RLock()
        self._held: list[Held] = []
        self._alerts: list[AlertRecord] = []
        self._desk: Desk | None = None
        self._stand_in_ids = count(-1, -1)

    def __len__(self) -> int:
        return len(self._held)

    def hold(self, cut: Cut, error: Exception) -> None:
        with self._lock:
            if all(held.key != cut.key for held in self._held):
                transmission = replace(cut.transmission, id=next(self._stand_in_ids))
                self._held.append(Held(transmission, cut.key, cut.samples))
                self._drop_oldest_sound()
        self._report(error)

    def hold_words(self, transmission: Transmission, hearing: Hearing, error: Exception) -> None:
        held = Held(transmission, None, hearing=hearing)
        with self._lock:
            self._held.append(held)
        self._report(error)
        self.heard(held, hearing)

    def _report(self, error: Exception) -> None:
        cause = getattr(error, "strerror", None) or error
        self._faults.begin(
            _FAULT,
            f"The log cannot be written ({cause}). Free space on the disk that holds it. "
            "Alerts go on, and traffic is held in memory until then.",
        )

    def unheard(self) -> Held | None:
        with self._lock:
            return next((held for held in self._held if held.hearing is None), None)

    def numbers(self) -> set[int]:
        with self._lock:
            return {held.transmission.id for held in self._held}

    def alerts(self) -> tuple[AlertRecord, ...]:
        return tuple(self._alerts)

    def heard(self, held: Held, hearing: Hearing) -> None:
        with self._lock:
            held.hearing = hearing
            if held not in self._held:
                return  # logged meanwhile, so it alerts in the ordinary way
            desk = self._scratch_desk()
            try:
                records = desk.hear(held.transmission, hearing)
            except Exception as error:
                records = fallback_records(desk, self._journal.profile, held.transmission, hearing, None, error)
            self._alerts += [r for r in records if isinstance(r, AlertRecord) and r.kind in EMERGENCY_KINDS]
        for record in records:
            self._announce(record)

    def retry(self) -> None:
        """Log what is held, oldest first, as far as the disk allows."""
        while self._held:
            held = self._held[0]
            try:
                if held.key is None:
                    self._journal.hear(held.transmission, held.hearing)
                else:
                    self._intake.keep(held.key, replace(held.transmission, id=0), held.samples, held.hearing)
            except STORAGE_ERRORS:
                return
            with self._lock:
                self._held.remove(held)
                if self._held:
                    continue
                self._desk, self._alerts = None, []
            self._faults.end(_FAULT, "The log is being written again, and the traffic that was held is in it.")

    def _scratch_desk(self) -> Desk:
        if self._desk is None:
            try:
                self._desk = self._journal.scratch_desk()
            except STORAGE_ERRORS:
                self._desk = Desk(self._journal.profile)
        return self._desk

    def _drop_oldest_sound(self) -> None:
        room = HELD_SOUND_S * RATE
        for held in reversed(self._held):
            room -= 0 if held.samples is None else len(held.samples)
            if room < 0 and held.samples is not None:
                held.samples = None
                held.transmission = replace(held.transmission, note="its sound was lost while the disk was full")
