"""The recogniser's first pass needs no board, so it can run ahead of the board and on other machines."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from models.audio import Samples
from models.traffic import Hearing
from monitor.config.file import Setup


class FirstPass(Protocol):
    @property
    def depth(self) -> int:
        """How many of the next transmissions are worth offering."""

    def offer(self, number: int, sound: Callable[[], Samples | None]) -> None:
        """Start on a transmission. Offering it again does no harm."""

    def collect(self, number: int) -> Hearing | None:
        """Wait for what was heard. None means that the caller must hear it itself."""

    def close(self) -> None: ...


class NoWorkers:
    """The `FirstPass` of a live run that has no workers."""

    depth = 0

    def offer(self, number: int, sound: Callable[[], Samples | None]) -> None:
        pass

    def collect(self, number: int) -> Hearing | None:
        return None

    def close(self) -> None:
        pass


class LocalWorkers:
    """Several clips at once on this machine. That gets through more, and each takes longer, so it suits recordings."""

    def __init__(self, lanes: int, hear: Callable[[Samples], Hearing]) -> None:
        self.depth = 2 * lanes
        self._hear, self._pool = hear, ThreadPoolExecutor(lanes, "first pass")
        self._started: dict[int, Future[Hearing]] = {}

    def offer(self, number: int, sound: Callable[[], Samples | None]) -> None:
        if number not in self._started and (samples := sound()) is not None:
            self._started[number] = self._pool.submit(self._hear, samples)

    def collect(self, number: int) -> Hearing | None:
        started = self._started.pop(number, None)
        return None if started is None or started.exception() else started.result()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def open_workers(setup: Setup, tell: Callable[[bool, str], None], *, live: bool) -> FirstPass | None:
    """None with no broker. `tell` is given each change: whether the workers can be used, and a sentence about it."""
    cluster = setup.config.cluster
    if (url := cluster.broker_in_force()) is None:
        return None
    from monitor.pipeline.cluster.worker_pool import WorkerPool

    return WorkerPool(url, setup.profile, tell, live=live, wait_s=cluster.wait_s)
