"""Lessons: clips that a training officer gathers, good beside bad, under the rule that they teach."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import IO, Literal

from models.errors import WatchdeskError
from monitor.desk.rules import FINDINGS
from monitor.desk.rules.catalogue import Rule
from monitor.review import handover
from monitor.review.reports import rendering
from monitor.review.reports.exhibits import Exhibit, Exhibits
from monitor.review.reports.reviews import AWAITING, Judged
from monitor.review.reports.tally import SEVERITIES
from monitor.review.reports.typed_text import checked_name
from monitor.store import evidence
from monitor.store.log import Log

Use = Literal["follow", "avoid", "removed"]
MOST_CLIPS = 40
_KIND = "lesson"


@dataclass(frozen=True, slots=True)
class LessonClip:
    exhibit: Exhibit
    use: Use
    note: str
    judged: Judged | None  # its finding under the rule that it teaches

    @property
    def left_out(self) -> str:
        """Why it may not be passed round. A lesson must not hold anyone up for a fault that nobody has confirmed."""
        if self.use == "avoid" and self.judged and self.judged.standing == "dismissed":
            return "Its finding was dismissed."
        charges = (each for each in self.exhibit.findings if each.finding.severity == "misuse")
        waiting = any(each.standing in AWAITING for each in charges)
        return "It is flagged as misuse, and nobody has reviewed that." if waiting else ""


@dataclass(frozen=True, slots=True)
class Topic:
    rule: Rule | None
    section: str  # of the agency's procedure
    clips: list[LessonClip]


@dataclass(frozen=True, slots=True)
class Lesson:
    title: str
    topics: list[Topic]


def lesson_titles(log: Log) -> list[str]:
    """Those that hold a clip, newest first."""
    titles = dict.fromkeys(done.target for done in reversed(list(evidence.actions(log, _KIND))))
    return [title for title in titles if _chosen(log, title)]


def put_in_lesson(log: Log, by: str, title: str, number: int, use: Use, rule: str = "", note: str = "") -> str:
    """Add, change or remove a clip, and return the title. With no rule, a clip teaches its gravest finding's."""
    if not (title := checked_name(title) or ""):
        raise WatchdeskError("The lesson has no title. Give it one.")
    if rule and rule not in FINDINGS:
        raise WatchdeskError(f"There is no rule {rule[:60]!r}. `watchdesk rules` lists them.")
    with log.writing():
        title = _as_first_written(log, title)
        exhibit, chosen = Exhibits(log).get(number), _chosen(log, title)
        if use != "removed" and number not in chosen and len(chosen) >= MOST_CLIPS:
            raise WatchdeskError(f"A lesson holds at most {MOST_CLIPS} clips. Start another.")
        if not rule and use == "avoid":
            standing = [each for each in exhibit.findings if each.standing != "dismissed"]
            standing.sort(key=lambda each: (each.standing != "upheld", SEVERITIES.index(each.finding.severity)))
            rule = standing[0].finding.rule if standing else ""
        detail = {"transmission": number, "use": use, "rule": rule, "note": checked_name(note) or ""}
        evidence.add_action(log, by, _KIND, title, detail)
    return title


def load_lesson(log: Log, title: str) -> Lesson:
    with log.reading():
        title = _as_first_written(log, title)
        chosen, rules = _chosen(log, title), evidence.profile_in_force(log)
        exhibits = Exhibits(log, checks_clips=True).in_air_order(set(chosen))
    if not exhibits:
        raise WatchdeskError(f"There is no lesson {title[:200]!r}. Add a transmission to start it.")
    sections: dict[str, str] = (
        {name: settings.section for name, settings in rules.profile.rules.items()} if rules else {}
    )
    taught = list(dict.fromkeys(filter(None, (rule for _, rule, _ in chosen.values()))))
    topics: dict[str, Topic] = {}
    for exhibit in exhibits:
        use, rule, note = chosen[exhibit.id]
        rule = rule or (taught[0] if len(taught) == 1 else "")
        judged = next((each for each in exhibit.findings if each.finding.rule == rule), None)
        topic = topics.setdefault(rule, Topic(FINDINGS.get(rule), sections.get(rule, ""), []))
        topic.clips.append(LessonClip(exhibit, use, note, judged))
    return Lesson(title, sorted(topics.values(), key=lambda topic: topic.rule is None))


def write_lesson(log: Log, by: str, lesson: Lesson, zone: tzinfo | None, file: IO[bytes]) -> None:
    embedded = rendering.write_page(log, "lesson-page.html", zone, file, lesson=lesson)
    handover.note_export(log, by, f"the lesson {lesson.title}", file, transmissions=embedded)


def _as_first_written(log: Log, title: str) -> str:
    return next((known for known in lesson_titles(log) if known.casefold() == title.casefold()), title)


def _chosen(log: Log, title: str) -> dict[int, tuple[Use, str, str]]:
    """Each clip's use, rule and note."""
    latest = {done.detail["transmission"]: done.detail for done in evidence.actions(log, _KIND, title)}
    return {number: (it["use"], it["rule"], it["note"]) for number, it in latest.items() if it["use"] != "removed"}
