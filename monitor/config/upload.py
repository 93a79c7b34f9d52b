"""The Rdio Scanner upload route."""

from pathlib import Path

from pydantic import Field, SecretStr

from models.channel import SILENT_AFTER_S
from models.settings import Settings, secret_in_force


class UploadSettings(Settings):
    """The Rdio Scanner upload route."""

    key: SecretStr | None = None
    """The key that recorders must send. `WATCHDESK_UPLOAD_KEY` replaces it. With neither, the route is off."""
    talkgroups: Path | None = Field(default=None, examples=["talkgroups.csv"])
    """A talkgroup CSV. Its names replace the labels that the recorder sends."""
    units: Path | None = Field(default=None, examples=["units.csv"])
    """A CSV of radio IDs and their names."""
    only_talkgroups: tuple[int, ...] = ()
    """The talkgroups to keep. Other calls are answered as received, and dropped. Empty keeps all."""
    calls_per_minute: int = Field(default=1200, ge=1)
    """The most calls accepted in a minute."""
    silent_after_s: float = Field(default=SILENT_AFTER_S, ge=0, le=31 * 86_400)
    """Seconds without a call that mean the recorder has stopped. 0 is never."""

    def key_in_force(self) -> str | None:
        return secret_in_force("WATCHDESK_UPLOAD_KEY", self.key)
