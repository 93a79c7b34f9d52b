"""A worker: takes clips from the broker and answers with what it hears. It keeps nothing."""

import socket
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

from celery.signals import worker_ready

from models.codec import to_json
from models.printing import complain, tell
from models.profile import Profile
from monitor.pipeline.cluster.broker import (
    ARCHIVE_QUEUE,
    BEAT_EVERY_S,
    BROKER_ERRORS,
    HEAR_TASK,
    LIVE_QUEUE,
    Broker,
    unpack,
)
from monitor.pipeline.recogniser import Recogniser

# A worker that has been on one clip this long is stuck, and drops off the roll so that nobody waits for it.
_STUCK_AFTER_S = 90.0


class Worker:
    def __init__(self, broker: Broker, load: Callable[[Profile], Recogniser], usual: Profile) -> None:
        self._broker = broker
        self._name = f"{socket.gethostname()}-{uuid.uuid4().hex[:6]}"
        # Each clip comes with its listener's profile, and each profile needs a recogniser of its own.
        self._recogniser = lru_cache(maxsize=2)(lambda profile: load(Profile.model_validate_json(profile)))
        self._recogniser(usual.model_dump_json())
        self._busy_since: float | None = None
        self._stopped = threading.Event()

    def run(self) -> None:
        """Until Ctrl-C or SIGTERM, which let the clip in hand finish."""
        app = self._broker.celery
        app.task(name=HEAR_TASK, shared=False, typing=False)(self._hear)
        beating = threading.Thread(target=self._beat, name="heartbeat", daemon=True)
        worker_ready.connect(lambda **_: beating.start(), weak=False)
        tell(f"Worker {self._name} is connecting to {self._broker.address}.")
        try:
            app.Worker(
                hostname=f"watchdesk@{self._name}",
                queues=[LIVE_QUEUE, ARCHIVE_QUEUE],
                pool_cls="solo",
                concurrency=1,
                loglevel="ERROR",
                quiet=True,
                without_gossip=True,
                without_mingle=True,
                without_heartbeat=True,
            ).start()
        finally:
            self._stopped.set()
            with suppress(*BROKER_ERRORS):
                self._broker.leave(self._name)

    def _hear(self, ticket: str, profile: str, sound: str) -> None:
        with suppress(*BROKER_ERRORS):
            if self._broker.claim(ticket, self._name):
                self._broker.answer(ticket, self._hearing(profile, sound))

    def _hearing(self, profile: str, sound: str) -> str:
        """Empty after a failure, which tells the listener to transcribe the clip itself."""
        self._busy_since = time.monotonic()
        try:
            return to_json(self._recogniser(profile).hear(unpack(sound)))
        except Exception as error:
            complain(f"A clip could not be transcribed here ({error!r:.200}). Its listener will do it.")
            return ""
        finally:
            self._busy_since = None

    def _beat(self) -> None:
        connected = False
        while not self._stopped.is_set():
            since = self._busy_since
            if since is None or time.monotonic() - since < _STUCK_AFTER_S:
                try:
                    self._broker.beat(self._name)
                except BROKER_ERRORS:
                    connected = False
                else:
                    if not connected:
                        tell(f"Worker {self._name} is ready.")
                    connected = True
            self._stopped.wait(BEAT_EVERY_S)
