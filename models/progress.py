"""How long work reports on itself."""

from collections.abc import Callable

# What is being done, how much of it is done, and of how much if that is known.
Progress = Callable[[str, int, int | None], None]
