"""One `listen` for each data folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from models.errors import WatchdeskError

_NAME = "listen.lock"


@contextmanager
def sole_listener(data: Path) -> Iterator[None]:
    """The system drops the lock when its holder dies, so a crash leaves nothing to clean up."""
    lock = FileLock(data / _NAME)
    try:
        lock.acquire(blocking=False)
    except Timeout as error:
        raise WatchdeskError(
            f"Another `watchdesk listen` is already using {data}. Stop it, or give this one its own --data."
        ) from error
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):  # with no room even for a lock, alarms matter more
            raise
    try:
        yield
    finally:
        lock.release()


def is_listening(data: Path) -> bool:
    """False too if the folder cannot be used."""
    # Only a lock that is there is tried: one made by another user could keep `listen` from starting.
    try:
        if (data / _NAME).exists():
            with sole_listener(data):
                pass
    except WatchdeskError:
        return True
    except OSError:
        pass
    return False
