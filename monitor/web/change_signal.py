"""Waking the open streams when something has changed."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress

# Another program's writes, and a change in health, bring no beat and are found by looking this often.
LOOK_EVERY_S = 0.5


class ChangeSignal:
    def __init__(self) -> None:
        self._waiting: dict[asyncio.Event, asyncio.AbstractEventLoop] = {}

    def beat(self) -> None:
        """Any thread may call it."""
        for event, loop in self._waiting.copy().items():
            with suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(event.set)

    @contextmanager
    def following(self) -> Iterator[Callable[[], Awaitable[None]]]:
        """Yields a wait that ends when it is time to look again. A beat between two waits is not lost."""
        event = asyncio.Event()

        async def wait() -> None:
            with suppress(TimeoutError):
                await asyncio.wait_for(event.wait(), LOOK_EVERY_S)
            event.clear()

        self._waiting[event] = asyncio.get_running_loop()
        try:
            yield wait
        finally:
            del self._waiting[event]
