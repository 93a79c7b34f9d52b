"""A plain webhook: the record is the JSON body of a POST to the URL as it was given."""

from typing import Any
from urllib.parse import urlsplit

import requests

# These repeat the POST at the new address. After any other, a client drops the body and the message is lost.
KEEPS_THE_BODY = (307, 308)
_MOST_REDIRECTS = 5


def is_webhook(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def post(url: str, record: dict[str, Any], timeout_s: float) -> str | None:
    """None if the server took it. Otherwise why not, in words that hold no secret."""
    try:
        for _ in range(_MOST_REDIRECTS):
            with requests.post(url, json=record, timeout=timeout_s, allow_redirects=False, stream=True) as answer:
                if answer.status_code not in KEEPS_THE_BODY or answer.next is None:
                    return None if answer.status_code < 300 else refusal(answer.status_code)
                url = answer.next.url or url
    except requests.exceptions.SSLError:
        return "the secure connection failed"
    except requests.RequestException:
        return "the connection failed"
    return "it redirects without end"


def refusal(status: int) -> str:
    remedy = ", a redirect that would lose the message. Give the address that it redirects to" * (300 <= status < 400)
    return f"it answered with status {status}{remedy}"
