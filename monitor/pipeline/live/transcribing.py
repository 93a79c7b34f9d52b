"""Working through the live backlog."""

from collections import Counter
from contextlib import suppress

from models.audio import Samples
from models.times import from_epoch
from models.traffic import Expected, Hearing, Transmission
from monitor.pipeline.first_pass import FirstPass, offer_all
from monitor.pipeline.live.faults import STORAGE_ERRORS
from monitor.pipeline.live.overflow import Overflow
from monitor.pipeline.live.supervised_recogniser import NoRecogniserError, RecogniserError, SupervisedRecogniser
from monitor.pipeline.recogniser import sound_of, unreadable
from monitor.store import evidence
from monitor.store.backlog import Backlog
from monitor.store.journal.journal import Journal

TRIES = 2
# With less lag than this, air order matters more than rank.
_OVERLOAD_AFTER_S = 5.0


class Transcribing:
    def __init__(
        self,
        journal: Journal,
        backlog: Backlog,
        overflow: Overflow,
        recogniser: SupervisedRecogniser,
        first_pass: FirstPass,
    ) -> None:
        self._journal, self._backlog, self._overflow, self._recogniser = journal, backlog, overflow, recogniser
        self._first_pass = first_pass
        self._failures: Counter[int] = Counter()
        self.in_hand: int | None = None

    def step(self) -> bool:
        """Hear one transmission. False if none is waiting."""
        if held := self._overflow.unheard():
            self._overflow.heard(held, self._hear(held.transmission, held.samples))
            return True
        if (transmission := self._next()) is None:
            return False
        # Not in hand yet: while a worker is awaited, the spotter goes on screening it.
        first = self._first_pass.collect(transmission.id)
        self.in_hand = transmission.id
        try:
            self._take(transmission, first)
        finally:
            self.in_hand = None
        return True

    def _next(self) -> Transmission | None:
        held = self._overflow.numbers()
        overloaded = self._backlog.longest_wait_s() > _OVERLOAD_AFTER_S
        order = self._backlog.by_urgency if overloaded else self._backlog.in_air_order
        numbers = [number for number in order(len(held) + max(1, self._first_pass.depth)) if number not in held]
        offer_all(self._first_pass, self._journal.log, numbers)
        return evidence.transmission(self._journal.log, numbers[0]) if numbers else None

    def _take(self, transmission: Transmission, first: Hearing | None) -> None:
        stored = evidence.hearing(self._journal.log, transmission.id)
        hearing = stored or self._hear(transmission, sound_of(self._journal.log, transmission.id), first)
        earliest = self._backlog.earliest(besides=transmission.id)
        jumped_queue = earliest is not None and earliest < transmission.time.timestamp()
        try:
            self._journal.hear(transmission, hearing, from_epoch(earliest) if earliest and jumped_queue else None)
        except STORAGE_ERRORS as error:
            self._overflow.hold_words(transmission, hearing, error)

    def _hear(self, transmission: Transmission, samples: Samples | None, first: Hearing | None = None) -> Hearing:
        if samples is None or not len(samples):
            return unreadable()
        hearing = first or self._first_hearing(transmission, samples)
        if hearing is None:
            # The spotter may still work, and then an emergency is not missed.
            with suppress(RecogniserError):
                return unreadable(
                    self._recogniser.use(lambda recogniser: recogniser.spot(samples), proves_health=False)
                )
            return unreadable()
        expected = self._expected(transmission)
        try:
            return self._recogniser.use(lambda recogniser: recogniser.settle(samples, hearing, expected))
        except RecogniserError:
            return hearing

    def _first_hearing(self, transmission: Transmission, samples: Samples) -> Hearing | None:
        """None once the recogniser has failed on it `TRIES` times: one clip must not hold up the rest."""
        try:
            hearing = self._recogniser.use(lambda recogniser: recogniser.hear(samples), proves_health=False)
        except NoRecogniserError:
            raise
        except RecogniserError:
            self._failures[transmission.id] += 1
            if self._failures[transmission.id] < TRIES:
                raise
            hearing = None
        del self._failures[transmission.id]
        return hearing

    def _expected(self, transmission: Transmission) -> tuple[Expected, ...]:
        try:
            return self._journal.expected(transmission.time)
        except STORAGE_ERRORS:
            return ()
