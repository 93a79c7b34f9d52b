"""Notes and names that people type, on their way into a log that keeps them for good."""

from models.errors import WatchdeskError
from models.saved_text import storable

LONGEST_TEXT = 20_000
LONGEST_NAME = 200


def checked_text(text: str, what: str) -> str:
    text = _storable(text).replace("\r\n", "\n").strip()
    if not text:
        raise WatchdeskError(f"{what} is empty. Write at least a few words.")
    if len(text) > LONGEST_TEXT:
        raise WatchdeskError(f"{what} is over the limit of {LONGEST_TEXT:,} characters. Shorten it.")
    return text


def checked_name(text: str | None) -> str | None:
    if text and len(text) > LONGEST_NAME:
        raise WatchdeskError(f"A name may be at most {LONGEST_NAME} characters long. Shorten it.")
    return " ".join(_storable(text or "").split()) or None


def _storable(text: str) -> str:
    return storable(text).replace("\0", "")
