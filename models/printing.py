"""Text that is safe to print."""

import re
import sys

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")


def printable(text: str) -> str:
    """`text` on one line, with nothing in it that a terminal would obey."""
    return _CONTROLS.sub(" ", text)


def complain(message: str) -> None:
    print(f"watchdesk: {printable(message)}", file=sys.stderr, flush=True)


def tell(message: str) -> None:
    """A remark for the user. It goes to standard error, since standard output may be JSON."""
    print(printable(message), file=sys.stderr, flush=True)
