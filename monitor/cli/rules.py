"""`watchdesk rules`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument

from monitor.cli.options import ConfigOption, DataOption, JsonOption, ProfileOption

if TYPE_CHECKING:
    from models.profile import Profile
    from monitor.desk.rules.explain import Explained


def rules(
    rule: Annotated[str | None, Argument(metavar="RULE", help="One rule, to see it with examples.")] = None,
    profile: ProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    as_json: JsonOption = False,
) -> None:
    """Explain a profile's findings, reminders and alerts."""
    import json
    import shutil
    import textwrap
    from dataclasses import asdict

    from models.printing import printable
    from models.profile_files import BUNDLED
    from monitor.config.file import load_setup
    from monitor.desk.rules import RULES
    from monitor.desk.rules.explain import explain

    if rule in BUNDLED and profile is None:
        rule, profile = None, rule
    chosen = load_setup(config, profile=profile, data=data).profile
    explained = [explain(chosen, name) for name in ([rule] if rule else RULES)]
    if as_json:
        for one in explained:
            print(json.dumps(asdict(one)))
        return
    width = min(110, max(40, shutil.get_terminal_size().columns))
    for line in _one_rule(chosen, explained[0]) if rule else _whole_profile(chosen, explained):
        indent = " " * (len(line) - len(line.lstrip()))
        print(textwrap.fill(printable(line.lstrip()), width, initial_indent=indent, subsequent_indent=indent))


def _whole_profile(profile: "Profile", explained: list["Explained"]) -> list[str]:
    from models.names import ALERT_KINDS

    lines = [f'Profile {profile.name}. The centre is "{profile.centre}".']
    for kind in ("finding", "reminder"):
        lines += ["", f"{kind.title()}s"]
        lines += [line for one in explained if one.kind == kind and one.enabled for line in _entry(one)]
    alerts = [kind for kind in ALERT_KINDS if kind not in profile.alerts or profile.alerts[kind].enabled]
    lines += ["", "Alerts", "  " + ", ".join(kind for kind in alerts if kind != "watch_word" or profile.watch_words)]
    if off := [one.rule for one in explained if not one.enabled]:
        lines += ["", "Not checked", "  " + ", ".join(off)]
    return [*lines, "", "For examples of one rule, run: watchdesk rules RULE"]


def _one_rule(profile: "Profile", one: "Explained") -> list[str]:
    from monitor.desk.rules import RULES
    from monitor.desk.rules.catalogue import spoken_lines

    rule = RULES[one.rule]
    lines = [f"{one.title}: {'checked' if one.enabled else 'not checked'} under {profile.name}.", *_entry(one)]
    for heading, cases in (("Raised by", rule.raised_by), ("Not raised by", rule.not_raised_by)):
        lines += ["", f"{heading} (under {rule.cases_under})"]
        for case in cases:
            lines += [f"{'    then' if count else ' '} {said}" for count, said in enumerate(spoken_lines(case))]
    return lines


def _entry(one: "Explained") -> list[str]:
    source = f"section {one.section}" if one.section else "Watchdesk's default" if one.enabled else None
    about = ", ".join(filter(None, (one.severity, source)))
    limits = [f"Limit: {'; '.join(one.limits())}."] if one.limit else []
    times = ["Needs air times."] if one.needs_air_times else []
    return [
        f"  {one.rule}" + (f" ({about})" if about else ""),
        "      " + " ".join((one.summary, *one.notes, *limits, *times)),
    ]
