"""Each person's last form, so that one which is sent twice is carried out once."""

import threading
import time
from collections.abc import Callable

_REPEAT_WITHIN_S = 60.0


class LastForms:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: dict[str, tuple[object, float, str]] = {}

    def once(self, person: str, form: object, carry_out: Callable[[], str]) -> str:
        """What `carry_out` gives, now or the first time. A repeat waits for the first to finish."""
        with self._lock:
            last, at, result = self._last.get(person, (None, 0.0, ""))
            if last != form or time.monotonic() - at > _REPEAT_WITHIN_S:
                result = carry_out()
                self._last[person] = form, time.monotonic(), result
            return result
