"""A person's verdict on a finding. Until there is one, a finding is only the software's opinion."""

import re
from dataclasses import dataclass
from typing import Any, Literal, get_args

from models.actions import Action
from models.codec import to_dict
from models.errors import StalePageError, WatchdeskError
from models.records import FindingRecord
from models.times import Time
from monitor.review.reports.typed_text import checked_text
from monitor.store import evidence, queries
from monitor.store.log import Log

Standing = Literal["upheld", "unreviewed", "unsure", "dismissed"]
Verdict = Literal["upheld", "dismissed", "reopened"]
STANDINGS: tuple[Standing, ...] = get_args(Standing)
AWAITING: tuple[Standing, ...] = ("unreviewed", "unsure")
STANDING_WORDS: dict[Standing, str] = {
    "upheld": "A person reviewed it and agreed.",
    "unreviewed": "The software flagged it, and nobody has checked.",
    "unsure": "The software flagged it from words that it may have misheard, and nobody has checked.",
    "dismissed": "A person reviewed it and disagreed. It counts against nobody.",
}
REVIEW = "review"


@dataclass(frozen=True, slots=True)
class Review:
    verdict: Verdict
    note: str
    by: str
    time: Time
    charge: str  # what the reviewer was shown


@dataclass(frozen=True, slots=True)
class Judged:
    finding: FindingRecord
    history: tuple[Review, ...] = ()

    @property
    def charge(self) -> str:
        """Who is said to have said what."""
        return f"{self.finding.unit or ''}: {' '.join(re.findall(r'[^ ,.;:!?]+', self.finding.words))}".casefold()

    @property
    def lapsed(self) -> bool:
        """Whether a correction has since changed the unit or the words, so that the verdict was on something else."""
        return bool(self.history) and self.history[-1].verdict != "reopened" and self.history[-1].charge != self.charge

    @property
    def review(self) -> Review | None:
        """The verdict that stands."""
        if not self.history or self.history[-1].verdict == "reopened" or self.lapsed:
            return None
        return self.history[-1]

    @property
    def standing(self) -> Standing:
        if review := self.review:
            return "upheld" if review.verdict == "upheld" else "dismissed"
        return "unsure" if self.finding.unsure else "unreviewed"

    def as_record(self) -> dict[str, Any]:
        reviews = [to_dict(review) for review in self.history]
        return to_dict(self.finding) | {"standing": self.standing, "reviews": reviews}


def judge(log: Log, finding: FindingRecord) -> Judged:
    return Judged(finding, tuple(map(_review, evidence.actions(log, REVIEW, finding.id))))


def get_finding(log: Log, key: str) -> Judged:
    finding = queries.get(log, FindingRecord, key.strip().lower())
    if finding is None:
        raise WatchdeskError(f"There is no finding {key!r}; a correction may have removed it. List the findings again.")
    return judge(log, finding)


def give_verdict(
    log: Log, by: str, key: str, verdict: Verdict, note: str, *, shown: str | None = None, seen: int | None = None
) -> Judged:
    """`shown` is the charge that was on the reviewer's screen, and `seen` how many verdicts it had had by then."""
    note = checked_text(note, "The note")
    with log.writing():
        judged = get_finding(log, key)
        if shown is not None and shown.split() != judged.charge.split():
            raise WatchdeskError(f"Finding {key} was changed by a correction just now. Look at it again.")
        if seen is not None and judged.history[seen:]:
            last = judged.history[-1]
            raise StalePageError(
                f"{last.by} {last.verdict} this finding after your page was drawn: {last.note[:200]!r}."
                " Your verdict was not logged. Read theirs, and give yours again if it stands."
            )
        if verdict == "reopened" and judged.review is None:
            raise WatchdeskError(f"Finding {key} has no verdict to take back.")
        detail = {"verdict": verdict, "note": note, "charge": judged.charge}
        evidence.add_action(log, by, REVIEW, judged.finding.id, detail)
        return judge(log, judged.finding)


def standings_named(name: str) -> tuple[Standing, ...]:
    groups: dict[str, tuple[Standing, ...]] = {"awaiting": AWAITING, "all": STANDINGS}
    groups |= {standing: (standing,) for standing in STANDINGS}
    if name.casefold() not in groups:
        raise WatchdeskError(f"There is no standing {name!r}. Use one of {', '.join(groups)}.")
    return groups[name.casefold()]


def _review(action: Action) -> Review:
    return Review(action.detail["verdict"], action.detail["note"], action.by, action.time, action.detail["charge"])
