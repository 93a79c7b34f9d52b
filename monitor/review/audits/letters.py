"""Draft written responses. They state a person's decision and upheld findings, never the software's opinion."""

from datetime import tzinfo
from typing import IO

from markupsafe import Markup

from models.errors import WatchdeskError
from models.records import FindingRecord
from monitor.desk.labels import counted, label
from monitor.review import handover
from monitor.review.audits.dossier import Dossier
from monitor.review.reports import rendering
from monitor.review.reports.exhibits import Exhibit
from monitor.review.reports.wording import day, moment
from monitor.store.cases import Case
from monitor.store.log import Log

RECIPIENTS = {
    "complainant": "The complainant",
    "member": "The member complained of",
    "chief": "The department's chief",
    "board": "The district board",
    "superior": "Whoever the findings are referred to",
}
_MOST_QUOTED = 10
_RULINGS = {
    "misuse": "The complaint is upheld as misuse of the radio system.",
    "violation": "The complaint is upheld as a violation of radio procedure. It is not found to be misuse.",
    "coaching": "The traffic was a small departure from radio procedure.",
    "unfounded": "The complaint is not upheld, and it counts against nobody.",
    "inconclusive": "The evidence does not settle the complaint, and it counts against nobody.",
}


def recipient_named(name: str) -> str:
    if name.casefold() not in RECIPIENTS:
        raise WatchdeskError(f"There is no recipient {name!r}. Use one of {', '.join(RECIPIENTS)}.")
    return name.casefold()


def response(dossier: Dossier, recipient: str, zone: tzinfo | None) -> str:
    """The text that was kept for this recipient, or else a fresh draft."""
    kept = dossier.case.drafts.get(recipient)
    return str(kept.detail["text"]) if kept else draft(dossier, recipient, zone)


def write_letter(
    log: Log, by: str, dossier: Dossier, recipient: str, zone: tzinfo | None, file: IO[bytes], *, as_page: bool
) -> None:
    """One letter with nothing else of its case, as a page to print or as plain text."""
    dossier.refuse_stale([recipient])
    number, text = dossier.case.id, response(dossier, recipient, zone).rstrip() + "\n"
    if as_page:
        text = rendering.render("letter.html", zone, lambda _: Markup(), number=number, recipient=recipient, text=text)
    file.write(text.encode())
    handover.note_export(log, by, f"the letter of case {number} to the {recipient}", file)


def draft(dossier: Dossier, recipient: str, zone: tzinfo | None) -> str:
    case, procedure = dossier.case, dossier.procedure
    under = f" under {procedure.source}" if procedure.source else ""
    found = dossier.in_question
    days = list(dict.fromkeys(day(each.heard.time, zone) for each in found if not each.time_caveat))
    about = f"radio traffic on {' and '.join(days)}" if 0 < len(days) <= 2 else "radio traffic"
    whose = "Your complaint" if recipient == "complainant" else "A complaint"
    paragraphs = [
        "DRAFT: check it, and fill in what is in [brackets], before it is sent.",
        f"To: {_addressee(dossier, recipient)}\nSubject: Radio complaint, case {case.id}",
        f"{whose} about {about} was recorded on {day(case.opened, zone)}.",
    ]
    if case.decision is None:
        paragraphs.append(f"It is being looked into{under}. Nothing has been decided. A written response will follow.")
    else:
        paragraphs[-1] += f" It has been looked into{under}."
        paragraphs += _outcome(dossier, recipient, zone)
    paragraphs.append(f"[Name]\n{procedure.handled_by}")
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _addressee(dossier: Dossier, recipient: str) -> str:
    complaint, department = dossier.case.complaint, dossier.case.department or "[department]"
    return {
        "complainant": complaint.complainant or "[complainant]",
        "member": ", ".join(filter(None, ("[member's name]", complaint.unit or department))),
        "chief": f"The Chief, {department}",
        "board": f"The Board, {department}",
        "superior": dossier.procedure.referred_to or "[name and title]",
    }[recipient]


def _outcome(dossier: Dossier, recipient: str, zone: tzinfo | None) -> list[str]:
    decision, procedure = dossier.case.decision, dossier.procedure
    assert decision is not None
    paragraphs = [_RULINGS[decision.outcome], f"What was found: {decision.reasons}"]
    if decision.outcome == "coaching":
        paragraphs[0] += f" {procedure.small_departures}"
    # A complainant is told the outcome, but not what is on another department's record.
    if recipient != "complainant" and (decision.upheld or decision.outcome == "coaching"):
        paragraphs += _evidence(dossier, recipient, zone)
    if decision.upheld and recipient not in ("complainant", "member") and dossier.history:
        earlier = dossier.history.before(dossier.case)
        listed = ", ".join(f"case {case.id} ({day(case.decision.time, zone)})" for case in earlier if case.decision)
        paragraphs.append(" ".join(filter(None, (dossier.step, listed and f"Upheld before: {listed}."))))
        paragraphs.append(procedure.repeated if earlier else "")
    if decision.upheld:
        paragraphs.append("Recommended action: [action]" if recipient == "superior" else "Action taken: [action]")
    elif decision.outcome == "coaching" and recipient == "chief":
        paragraphs.append("Please take it up with your members as a matter of training.")
    return paragraphs if decision.outcome == "coaching" else [*paragraphs, procedure.closing]


def _evidence(dossier: Dossier, recipient: str, zone: tzinfo | None) -> list[str]:
    decision = dossier.case.decision
    assert decision is not None
    serious, small = [], []
    for exhibit in dossier.in_question:
        upheld = [judged.finding for judged in exhibit.findings if judged.standing == "upheld"]
        for finding in (finding for finding in upheld if _belongs(finding, dossier.case)):
            rule = label(finding.rule) + (f" ({finding.section})" if finding.section else "")
            line = f"- {rule}. {_quoted(exhibit, zone)}"
            if finding.severity == "coaching":
                small.append(line + (f'\n  Better: "{finding.better}"' if finding.better else ""))
            else:
                serious.append(line)
    paragraphs = [_listed("Findings upheld on review:", serious)] if decision.upheld else []
    if recipient in ("chief", "member"):
        paragraphs.append(_listed("Small departures, which are for coaching and are not misuse:", small))
    return paragraphs


def _belongs(finding: FindingRecord, case: Case) -> bool:
    """The search may have caught another department's fault, which is no business of this one's."""
    if case.marked:
        return True
    if case.complaint.unit:
        return finding.unit == case.complaint.unit
    return case.department is not None and finding.department == case.department


def _quoted(exhibit: Exhibit, zone: tzinfo | None) -> str:
    heard = exhibit.heard
    where = f"Transmission {heard.id}, {moment(heard.time, zone)}, on {heard.channel}. {exhibit.time_caveat}".strip()
    return f'{where}\n  "{exhibit.words}" ({exhibit.words_source})\n  Speaker: {exhibit.speaker}'


def _listed(heading: str, lines: list[str]) -> str:
    more = [f"- And {counted(len(lines) - _MOST_QUOTED, 'other')}, in the evidence package."] * (
        len(lines) > _MOST_QUOTED
    )
    return "\n".join([heading, *lines[:_MOST_QUOTED], *more]) if lines else ""
