"""Who is at a console, and what each role may do."""

from dataclasses import dataclass
from typing import Literal, get_args

Role = Literal["dispatcher", "training_officer", "supervisor"]

ROLES: tuple[Role, ...] = get_args(Role)
OPERATORS: tuple[Role, ...] = ("dispatcher", "supervisor")
REVIEWERS: tuple[Role, ...] = ("training_officer", "supervisor")
AUDITORS: tuple[Role, ...] = ("supervisor",)


@dataclass(frozen=True, slots=True)
class Person:
    name: str  # as the log records it
    role: Role
    writes: bool = True  # False for a read-only token

    @property
    def operates(self) -> bool:
        return self.role in OPERATORS and self.writes

    @property
    def reviews(self) -> bool:
        return self.role in REVIEWERS

    @property
    def audits(self) -> bool:
        return self.role in AUDITORS


# Whoever sits at this computer, while no account exists.
LOCAL = Person("local console", "supervisor")
