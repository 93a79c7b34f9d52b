"""What listeners and workers keep in Redis.

Celery carries the clips. Beside it are a roll of living workers and a ticket for each clip, because Celery over
Redis returns a dead worker's task only after a long timeout, and its result backend does not outlive a lost server.
"""

import base64
from urllib.parse import urlsplit

import numpy as np
from celery import Celery
from kombu.exceptions import KombuError
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from models.audio import Samples, in_16_bits
from models.errors import WatchdeskError
from recordings.pcm import to_float

BROKER_ERRORS = (RedisError, KombuError, OSError)
# The name holds the message format's version, so that a worker never misreads a later one.
HEAR_TASK = "watchdesk.hear.1"
LIVE_QUEUE, ARCHIVE_QUEUE = "watchdesk.live", "watchdesk.archive"
BEAT_EVERY_S = 1.0
UNCLAIMED = ""
_DEAD_AFTER_S = 5.0
_TICKET_LIFE_S = 3600
_TIMEOUT_S = 2.0
_ROLL = "watchdesk:workers"


class Broker:
    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            if parts.scheme not in ("redis", "rediss") or not parts.hostname:
                raise ValueError(parts.scheme)
            self.address = f"{parts.hostname}:{parts.port or 6379}"  # safe to show
            self._redis = Redis.from_url(
                url,
                decode_responses=True,
                socket_timeout=_TIMEOUT_S,
                socket_connect_timeout=_TIMEOUT_S,
                retry=Retry(NoBackoff(), 1),
            )
        except ValueError:
            raise WatchdeskError("The broker is not a Redis URL. Write it as redis://:password@host:6379/0.") from None
        self.celery = _celery(url, tls=parts.scheme == "rediss")

    def beat(self, worker: str) -> None:
        # Redis's own clock, since the machines' may differ.
        at = self._time()
        self._redis.zadd(_ROLL, {worker: at})
        self._redis.zremrangebyscore(_ROLL, 0, at - _DEAD_AFTER_S)

    def leave(self, worker: str) -> None:
        self._redis.zrem(_ROLL, worker)

    def workers(self) -> frozenset[str]:
        return frozenset(map(str, self._redis.zrangebyscore(_ROLL, self._time() - _DEAD_AFTER_S, "+inf")))

    def send(self, ticket: str, profile: str, samples: Samples, *, live: bool) -> None:
        self._redis.set(_holder(ticket), UNCLAIMED, ex=_TICKET_LIFE_S)
        queue = LIVE_QUEUE if live else ARCHIVE_QUEUE
        self.celery.send_task(HEAR_TASK, (ticket, profile, pack(samples)), queue=queue, retry=False, argsrepr=ticket)

    def claim(self, ticket: str, worker: str) -> bool:
        """False if nobody wants the clip any more."""
        return bool(self._redis.set(_holder(ticket), worker, xx=True, ex=_TICKET_LIFE_S))

    def holder(self, ticket: str) -> str | None:
        """The worker that has the clip, `UNCLAIMED`, or None if Redis has lost the ticket."""
        holder = self._redis.get(_holder(ticket))
        return None if holder is None else str(holder)

    def answer(self, ticket: str, hearing: str) -> None:
        with self._redis.pipeline() as both:
            both.rpush(_answer(ticket), hearing)
            both.expire(_answer(ticket), _TICKET_LIFE_S)
            both.execute()

    def wait_for_answer(self, ticket: str, seconds: float) -> str | None:
        popped = self._redis.blpop([_answer(ticket)], seconds)
        return str(popped[1]) if popped else None

    def withdraw(self, ticket: str) -> None:
        self._redis.delete(_holder(ticket), _answer(ticket))

    def close(self) -> None:
        self.celery.close()
        self._redis.close()

    def _time(self) -> float:
        seconds, microseconds = self._redis.time()
        return seconds + microseconds / 1e6


def pack(samples: Samples) -> str:
    """Clips are stored in 16 bits, so a worker hears exactly what this machine would."""
    return base64.b64encode(in_16_bits(samples).tobytes()).decode()


def unpack(sound: str) -> Samples:
    return to_float(np.frombuffer(base64.b64decode(sound), "<i2"))


def _holder(ticket: str) -> str:
    return f"watchdesk:holder:{ticket}"


def _answer(ticket: str) -> str:
    return f"watchdesk:answer:{ticket}"


def _celery(url: str, *, tls: bool) -> Celery:
    app = Celery("watchdesk", set_as_current=False)
    app.conf.update(
        broker_url=url,
        broker_use_ssl={"ssl_cert_reqs": "required", "ssl_check_hostname": True} if tls else False,
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        # A worker holds one clip at a time, so that live traffic never waits behind an archive's.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            "queue_order_strategy": "priority",
            "visibility_timeout": 600,
            "socket_timeout": 2 * _TIMEOUT_S,
            "socket_connect_timeout": _TIMEOUT_S,
            "max_retries": 0,
        },
    )
    return app
