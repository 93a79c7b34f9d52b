"""Choosing the transmissions to teach from."""

from collections.abc import Sequence
from dataclasses import dataclass

from models.records import StatusRecord, TransmissionRecord
from monitor.review.reports.airtime import saving_s
from monitor.review.reports.exhibits import Exhibit, Exhibits
from monitor.review.reports.reviews import Judged
from monitor.review.reports.tally import SEVERITIES
from monitor.store import queries
from monitor.store.log import Log

MOST_EXAMPLES = 6
_LATEST_CLEAN = 300


@dataclass(frozen=True, slots=True)
class Example:
    exhibit: Exhibit
    judged: Judged | None = None  # what is wrong with it
    shows: str = ""  # the status that a good one gives


class Examples:
    """Keeps the worst of each rule, and the latest transmissions that no rule flagged."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._worst: dict[str, tuple[tuple[bool, int, bool, float, float], Judged]] = {}
        self._clean: list[TransmissionRecord] = []

    def add(self, heard: TransmissionRecord, findings: Sequence[Judged]) -> None:
        for judged in filter(_fit_to_show, findings):
            finding = judged.finding
            rank = (
                judged.standing == "upheld",
                -SEVERITIES.index(finding.severity),
                heard.clip is not None,
                saving_s(heard, finding),
                heard.duration_s,
            )
            if finding.rule not in self._worst or rank >= self._worst[finding.rule][0]:
                self._worst[finding.rule] = rank, judged
        if heard.unit and not (heard.unit_unsure or heard.from_centre or heard.doubts or findings):
            self._clean.append(heard)
            if len(self._clean) > 2 * _LATEST_CLEAN:
                del self._clean[:_LATEST_CLEAN]

    def worst(self) -> tuple[Example, ...]:
        exhibits = Exhibits(self._log)
        chosen: dict[int, Judged] = {}
        for _, judged in sorted(self._worst.values(), key=lambda pair: pair[0], reverse=True):
            chosen.setdefault(judged.finding.transmission, judged)
        # The gravest faults have no better wording, and must not crowd out those that do.
        ranked = list(chosen.values())
        gravest, rest = ranked[: MOST_EXAMPLES // 2], ranked[MOST_EXAMPLES // 2 :]
        shown = [*gravest, *sorted(rest, key=lambda judged: not judged.finding.better)][:MOST_EXAMPLES]
        return tuple(Example(exhibits.get(judged.finding.transmission), judged) for judged in shown)

    def best(self) -> tuple[Example, ...]:
        """For each status, the shortest clean report of it."""
        exhibits = Exhibits(self._log)
        chosen: dict[str, Example] = {}
        for heard in sorted(self._clean, key=lambda heard: (heard.clip is None, heard.duration_s, len(heard.text))):
            derived = queries.derived_from(self._log, heard.id)
            told = [record for record in derived if isinstance(record, StatusRecord)]
            if len(told) != 1 or told[0].review or told[0].unit != heard.unit or told[0].status in chosen:
                continue
            exhibit = exhibits.of(heard)
            if not exhibit.findings:  # one against someone else is not among those that `add` was given
                chosen[told[0].status] = Example(exhibit, shows=told[0].status)
        return tuple(list(chosen.values())[:MOST_EXAMPLES])


def _fit_to_show(judged: Judged) -> bool:
    """A report gets passed round, so an unchecked charge of misuse is counted and never quoted."""
    return judged.standing == "upheld" or (judged.standing == "unreviewed" and judged.finding.severity != "misuse")
