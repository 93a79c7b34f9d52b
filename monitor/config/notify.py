"""Where alerts are sent."""

import re
from typing import Literal

from pydantic import Field, SecretStr, field_validator

from models.names import ALERT_KINDS, AlertKind, Level
from models.settings import Settings


class ReceiverSettings(Settings):
    name: str = Field(min_length=1, max_length=80, examples=["duty officer"])
    """What messages and the outbox call this receiver. Keep secrets out of it."""
    url: SecretStr = Field(examples=["ntfys://ntfy.example.org/fire-alerts"])
    """A webhook's `https://` address, or an Apprise URL such as `mailtos://...`, `ntfys://host/topic` or `mqtt://host/topic`."""
    kinds: tuple[Literal[AlertKind, "source", "reminder"], ...] = Field(default=(*ALERT_KINDS, "source"), min_length=1)
    """What it is sent. `source` is a lost or restored input. The default is everything but `reminder`."""
    levels: tuple[Level, ...] = Field(default=("emergency", "possible", "notice"), min_length=1)
    """The levels of alert that it is sent. Sources and reminders have no level, and always pass."""
    channels: tuple[str, ...] = ()
    """The channels or sources that it covers; empty means all. A fault in Watchdesk itself concerns every channel."""
    repeats: bool = False
    """Whether it is also sent read-backs and updates of an open emergency."""
    escalation: bool = False
    """Puts it on the second list, which is sent only emergencies that nobody has acknowledged."""
    format: Literal["text", "json"] = "text"
    """`json` sends the record as the message's body, for a program to read."""
    timeout_s: float = Field(default=10, gt=0, le=120)
    """How long one attempt may take."""

    @field_validator("name")
    @classmethod
    def _is_no_url(cls, name: str) -> str:
        if "://" in name:
            raise ValueError("a name is shown on pages, so put the address under `url`")
        return name


class NotifySettings(Settings):
    """Where alerts are sent."""

    receivers: tuple[ReceiverSettings, ...] = Field(default=(), max_length=64)
    """The people and programs that are sent alerts."""
    link_base: str | None = Field(default=None, examples=["https://watchdesk.example.org:8477"])
    """The console's address as receivers reach it, for links to clips. The default is the address served on."""
    resend_after_s: float = Field(default=60, gt=0, le=1800)
    """How long an emergency may go unacknowledged before it is sent again, and to the second list."""
    resends: int = Field(default=3, ge=0, le=30)
    """How many times at most an unacknowledged emergency is sent again."""

    @field_validator("link_base")
    @classmethod
    def _is_web_address(cls, address: str | None) -> str | None:
        if address is not None and not re.fullmatch(r"https?://[^\s@]+", address):
            raise ValueError("this must begin with http:// or https://, and hold no space or password")
        return address

    @field_validator("receivers")
    @classmethod
    def _named_apart(cls, receivers: tuple[ReceiverSettings, ...]) -> tuple[ReceiverSettings, ...]:
        names = [receiver.name for receiver in receivers]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two receivers are named {twice!r}; give each its own name")
        return receivers
