"""A rule as one profile has it."""

from dataclasses import dataclass

from models.errors import WatchdeskError
from models.profile import Profile
from models.settings import nearest
from monitor.desk.rules.catalogue import RULES, Limit, applies, limit_of, longer_limit_of

_WHOSE = {"user": "this profile's own", "agency": "the agency's", "default": "Watchdesk's default"}


@dataclass(frozen=True, slots=True, kw_only=True)
class Explained:
    rule: str
    kind: str
    title: str
    summary: str
    severity: str | None
    enabled: bool
    section: str  # empty for a default of Watchdesk's
    limit: Limit | None
    longer_limit: Limit | None
    needs_air_times: bool
    notes: tuple[str, ...]

    def limits(self) -> list[str]:
        longer_for = RULES[self.rule].longer_for
        said = [f"{self.limit} ({_WHOSE[self.limit.whose]})"] if self.limit else []
        if longer := self.longer_limit:
            said.append(f"{longer} for {longer_for} ({_WHOSE[longer.whose]})")
        return said


def explain(profile: Profile, name: str) -> Explained:
    if name not in RULES:
        raise WatchdeskError(f"There is no rule {name!r}. {nearest(name, RULES)}")
    rule, settings = RULES[name], profile.rules.get(name)
    return Explained(
        rule=name,
        kind=rule.kind,
        title=rule.title,
        summary=rule.summary,
        severity=rule.severity,
        enabled=applies(profile, name),
        section=settings.section if settings else "",
        limit=limit_of(profile, name),
        longer_limit=longer_limit_of(profile, name),
        needs_air_times=rule.needs_air_times,
        notes=tuple(_notes(profile, name)),
    )


def _notes(profile: Profile, name: str) -> list[str]:
    """How the profile's `[procedure]` shapes the rule."""
    way = profile.procedure
    match name:
        case "call_order" if way.call_order == "caller_first":
            return [f'The caller comes first: "[unit] to {profile.centre}".']
        case "call_order":
            return [f'The called party comes first: "{profile.centre} from [unit]".']
        case "dispatch_name":
            return [f"Approved: {', '.join((profile.centre, *profile.centre_names))}."]
        case "no_wait_for_ack" if way.given_with_hail:
            return [f"May come with the hail: {', '.join(way.given_with_hail)}."]
        case "extra_sign_on" if way.sign_on == "first_apparatus":
            return ["Each department's first apparatus signs on, and its first unit to arrive reports that."]
        case "extra_sign_on":
            return [f"All apparatus sign on, and the first {way.officers_signing_on} officers."]
        case "phone_business":
            return [f"Marked: {', '.join(topic.replace('_', ' ') for topic in way.by_telephone)}."]
        case "wrong_channel":
            allowed = {
                "unit-to-unit talk": way.unit_talk_on_dispatch,
                "routine notices": way.notices_on_dispatch,
                "landing zones": way.landing_zones_on_dispatch,
            }
            return [f"Marked: {', '.join(what for what, fine in allowed.items() if not fine) or 'nothing'}."]
        case "test_during_incident" if way.tests_barred_during == "priority_traffic":
            return ["Only during an emergency, or within 30 s of a page."]
        case "retone_due" if way.each_department_answers:
            return ["Each department that is due must answer."]
        case "mutual_aid_due":
            return [f"Counted from the {way.mutual_aid_from.replace('_', ' ')}."]
        case "progress_report_due" if way.progress_from == "box":
            return ["Repeats from the box's dispatch until it is struck out."]
        case "progress_report_due":
            return ["Counted once, from the first arrival."]
    return []
