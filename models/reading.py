"""What the parser makes of one transmission's words."""

from dataclasses import dataclass
from typing import Literal

from models.names import EMERGENCY_KINDS, AlertKind, Level, Status
from models.traffic import Span

# Anything but "stated" and "order" has not happened. An order to a crew changes no status either.
Mood = Literal["stated", "negated", "question", "plan", "order", "hearsay"]
# Why an emergency's words may not mean one. The alert policy says each in plain words.
Caveat = Literal[
    "weak",
    "broken",
    "look_alike",
    "denied",
    "drill",
    "over",
    "driving",
    "public",
    "errand",
    "supposed",
    "question",
    "hearsay",
]


@dataclass(frozen=True, slots=True, kw_only=True)
class Party:
    """Someone named on the air."""

    kind: Literal["unit", "centre", "command", "department", "role", "all"]
    name: str  # as the records spell it
    span: Span
    department: str | None = None
    proper: bool = True  # False: a unit outside the agency's scheme, or the centre by another name
    type_guessed: bool = False  # the 32 of "Tower 31 and 32", which may as well be an ambulance


@dataclass(frozen=True, slots=True, kw_only=True)
class Group:
    """Such as "all Falcon units" or "all other units"."""

    department: str | None = None
    others: bool = False  # leaves out the units that the transmission gives a status of their own
    leaving_out: tuple[str, ...] = ()  # "except Engine 3", and `Squad *` for "except the squad"


@dataclass(frozen=True, slots=True, kw_only=True)
class StatusReport:
    """A status that has happened. With neither `unit` nor `group`, the speaker did not say who."""

    status: Status
    span: Span
    unit: Party | None = None
    group: Group | None = None
    by_last_status: bool = False  # a bare "en route": the board picks responding, transporting or en_route
    destination: str | None = None
    read_back: bool = False  # worded as the centre's repetition
    pattern: str = ""
    after: tuple[tuple[Status, Status], ...] = ()  # a last status, and what the words mean from a unit that has it
    only_after: bool = False  # from any other unit they mean nothing

    def meant(self, last: Status | None) -> Status | None:
        """The status that the words give a unit whose last status was `last`."""
        otherwise = None if self.only_after else self.status
        return next((status for before, status in self.after if before == last), otherwise)


@dataclass(frozen=True, slots=True, kw_only=True)
class SpokenAlert:
    """Words that may raise an alert. The alert policy decides, with the rest of the evidence."""

    kind: AlertKind
    span: Span
    caveat: Caveat | None = None
    times_said: int = 1
    refers_back: bool = False  # "copy mayday", "mayday is cleared": about one that was already declared
    pattern: str = ""

    @property
    def level(self) -> Level:
        """The most that these words support by themselves."""
        return "notice" if self.kind not in EMERGENCY_KINDS else "possible" if self.caveat else "emergency"


@dataclass(frozen=True, slots=True, kw_only=True)
class Peril:
    """The words that the learned model finds most like a responder in danger."""

    span: Span
    log_odds: float
    is_a_drill: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Page:
    """The centre sends units or departments to a call. Each unit also has a `dispatched` status report."""

    units: tuple[Party, ...] = ()
    departments: tuple[str, ...] = ()
    address: str | None = None
    call_type: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Cue:
    """A match of the profile's `[phrases]` list `name`."""

    name: str
    span: Span
    mood: Mood = "stated"
    pattern: str = ""
    slots: tuple[tuple[str, str], ...] = ()  # what the pattern's {number}, {unit} and other slots held


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    text: str
    parties: tuple[Party, ...] = ()  # everyone named, in order
    caller: Party | None = None
    called: Party | None = None
    call_order: Literal["caller_first", "called_first"] | None = None
    hail_only: bool = False  # names, and no message
    from_centre: bool = False  # worded as the centre speaks: a page, "go ahead", "copies", a time stamp
    statuses: tuple[StatusReport, ...] = ()
    same_status: tuple[Party, ...] = ()  # "Medic 2 as well": units that take the status which was last given
    alerts: tuple[SpokenAlert, ...] = ()
    peril: Peril | None = None
    page: Page | None = None
    address: str | None = None  # any street address or street named, in a page or not
    call_type: str | None = None
    cues: tuple[Cue, ...] = ()
    passed_over: tuple[Cue, ...] = ()  # status words that changed nothing; the mood says why

    def cue(self, name: str) -> Cue | None:
        """The first match of `name` that is not negated."""
        return next((cue for cue in self.cues if cue.name == name and cue.mood != "negated"), None)
