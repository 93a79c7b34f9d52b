"""Each rule against traffic that must raise it, and traffic that must not."""

from pathlib import Path

import pytest

from models.procedure import RULE_LIMITS, RULE_NAMES
from monitor.desk.checks import CHECKS
from monitor.desk.rules import FINDINGS, RULES
from tests.monitor.desk.air import Air


def _catalogue_cases():
    for rule in RULES.values():
        yield from ((rule.id, rule.cases_under, True, script) for script in rule.raised_by)
        yield from ((rule.id, rule.cases_under, False, script) for script in rule.not_raised_by)


def file_cases():
    for path in sorted(Path(__file__).with_name("wordings").glob("*.txt")):
        for line in filter(None, path.read_text(encoding="utf-8").splitlines()):
            sign, words = line[0], line[2:]
            if sign == "=":
                (rule, profile), before = words.split(), ""
            elif sign == "@":
                before = f"{words} / " if words else ""
            else:
                yield rule, profile, {"+": True, "-": False}[sign], (before + words).replace(" / ", "\n")


@pytest.mark.parametrize(("rule", "profile", "raised", "script"), [*_catalogue_cases(), *file_cases()])
def test_wording(rule, profile, raised, script):
    air = Air(profile).play(script)
    air.wait(air.clock + 3600)
    assert bool(air.raised(rule)) == raised


@pytest.mark.parametrize("name", RULE_NAMES)
def test_every_rule_has_cases_both_ways(name):
    assert RULES[name].raised_by
    assert RULES[name].not_raised_by


def test_the_schema_the_catalogue_and_the_checks_name_the_same_rules():
    assert tuple(RULES) == RULE_NAMES
    assert CHECKS.keys() == FINDINGS.keys()
    limits = {
        name: tuple(key for key in ("limit_s", "longer_limit_s") if getattr(rule, key)) for name, rule in RULES.items()
    }
    assert {name: keys for name, keys in limits.items() if keys} == RULE_LIMITS
