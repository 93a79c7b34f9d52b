"""Handing clips to workers. The log is the only record of what is waiting, so nothing out there can be lost."""

import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from models.audio import Samples
from models.codec import from_json
from models.profile import Profile
from models.traffic import Hearing
from monitor.pipeline.cluster.broker import BEAT_EVERY_S, BROKER_ERRORS, UNCLAIMED, Broker

# One clip in hand and one waiting keep a worker busy.
_CLIPS_A_WORKER = 2
_LOOK_EVERY_S = 0.25
# After a clip goes unanswered, the workers are left alone this long, so that a stuck one costs one wait, not many.
_REST_S = 60.0
_HERE = "Transcribing on this machine"


@dataclass(frozen=True, slots=True)
class _Sent:
    ticket: str
    workers: frozenset[str]  # those alive when it was sent


class WorkerPool:
    """A `FirstPass`. `tell` is given each change: whether the workers can be used, and a sentence about it."""

    def __init__(
        self, url: str, profile: Profile, tell: Callable[[bool, str], None], *, live: bool, wait_s: float
    ) -> None:
        self._broker, self._profile = Broker(url), profile.model_dump_json()
        self._tell, self._live, self._wait_s = tell, live, wait_s
        self._sent: dict[int, _Sent] = {}
        self._workers: frozenset[str] = frozenset()
        self._resting_until = 0.0
        self._trouble: str | None = None
        self._telling, self._closed = threading.Lock(), threading.Event()
        self._call_roll()
        threading.Thread(target=self._keep_roll, name="workers' roll", daemon=True).start()

    @property
    def depth(self) -> int:
        return 0 if self._trouble else _CLIPS_A_WORKER * len(self._workers)

    def offer(self, number: int, sound: Callable[[], Samples | None]) -> None:
        if number in self._sent or not self.depth or (samples := sound()) is None:
            return
        sent = _Sent(uuid.uuid4().hex, self._workers)
        try:
            self._broker.send(sent.ticket, self._profile, samples, live=self._live)
        except BROKER_ERRORS as error:
            self._lose_broker(error)
        else:
            self._sent[number] = sent

    def collect(self, number: int) -> Hearing | None:
        sent = self._sent.pop(number, None)
        if sent is None or not self._workers:
            return None
        try:
            answer = self._await(sent)
            self._broker.withdraw(sent.ticket)
        except BROKER_ERRORS as error:
            self._lose_broker(error)
            return None
        try:
            return from_json(Hearing, answer) if answer else None
        except ValueError:
            return None

    def close(self) -> None:
        self._closed.set()
        with suppress(*BROKER_ERRORS):
            for sent in list(self._sent.values()) if self._workers else ():
                self._broker.withdraw(sent.ticket)
            self._broker.close()

    def _await(self, sent: _Sent) -> str | None:
        deadline = time.monotonic() + self._wait_s
        while (answer := self._broker.wait_for_answer(sent.ticket, _LOOK_EVERY_S)) is None:
            holder = self._broker.holder(sent.ticket)
            # A worker may die between taking a clip and claiming it.
            needed = sent.workers if holder == UNCLAIMED else {holder}
            if not needed <= self._workers or self._trouble or self._closed.is_set():
                return None
            if time.monotonic() > deadline:
                self._resting_until = time.monotonic() + _REST_S
                self._note(f"The workers left a clip unanswered for {self._wait_s:g} s. {_HERE} for a minute.")
                return None
        return answer

    def _keep_roll(self) -> None:
        while not self._closed.wait(BEAT_EVERY_S):
            self._call_roll()

    def _call_roll(self) -> None:
        try:
            self._workers = self._broker.workers()
        except BROKER_ERRORS as error:
            self._lose_broker(error)
            return
        if not self._workers:
            self._note(f"No worker is connected to the broker at {self._broker.address}. {_HERE} until one is.")
        elif time.monotonic() > self._resting_until:
            self._note(None)

    def _lose_broker(self, error: Exception) -> None:
        self._workers = frozenset()
        # Only the type: the text of the error could hold the password.
        cause = type(error).__name__
        self._note(f"The broker at {self._broker.address} cannot be used ({cause}). {_HERE} until it is back.")

    def _note(self, trouble: str | None) -> None:
        with self._telling:
            if trouble != self._trouble and not self._closed.is_set():
                self._trouble = trouble
                self._tell(trouble is None, trouble or "The workers are transcribing again.")
