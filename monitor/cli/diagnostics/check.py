"""One line of the doctor's report."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Check:
    name: str
    # failed: `listen` would not work, or an alert would not arrive. skipped: it could not be tried.
    result: Literal["ok", "warning", "failed", "skipped"]
    detail: str  # never holds a secret
