"""The findings that a reviewer has asked to see, a transmission at a time."""

from collections.abc import Iterator
from itertools import groupby

from models.errors import WatchdeskError
from monitor.desk.rules import FINDINGS
from monitor.review.reports.reviews import Judged, standings_named
from monitor.review.reports.scope import Scope, findings
from monitor.review.reports.tally import SEVERITIES
from monitor.store.log import Log

RULE_CHOICES = (*SEVERITIES, *sorted(FINDINGS))


def review_queue(
    log: Log, scope: Scope, standing: str, rule: str | None, *, newest_first: bool = False
) -> Iterator[tuple[int, list[Judged]]]:
    """`rule` is a rule's name or a severity."""
    standings = standings_named(standing)
    wanted = "_".join(rule.casefold().replace("-", " ").split()) if rule else None
    if wanted and wanted not in RULE_CHOICES:
        raise WatchdeskError(f"There is no rule or severity {rule!r}. `watchdesk rules` lists them.")
    matching = (
        judged
        for judged in findings(log, scope, newest_first=newest_first)
        if judged.standing in standings and wanted in (None, judged.finding.rule, judged.finding.severity)
    )
    return ((number, list(group)) for number, group in groupby(matching, lambda judged: judged.finding.transmission))
