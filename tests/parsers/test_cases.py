"""Every labelled line means what its label says, and nothing more."""

import pytest

from models.profile_files import load_profile
from models.reading import Group
from parsers.parser import parser_for
from tests.parsers.labelled import FOLDER, compare, read_cases, unpunctuated

FILES = sorted(FOLDER.glob("*.txt"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_labelled_lines(path):
    results = {case.words: compare(case) for case in read_cases(path)}
    assert len(results) > 20
    assert {words: faults for words, faults in results.items() if any(faults)} == {}


def test_no_emergency_depends_on_capitals_or_punctuation():
    def kinds(case, words):
        return {alert.kind for alert in parser_for(load_profile(case.profile)).parse(words).alerts}

    cases = list(read_cases(FOLDER / "alerts.txt"))
    assert [case.words for case in cases if kinds(case, case.words) != kinds(case, unpunctuated(case.words))] == []


def test_few_statuses_depend_on_capitals_or_punctuation():
    cases = [case for path in FILES for case in read_cases(path)]
    for case in cases:
        case.labels = [label for label in case.labels if "=" in label or "!" in label]
    wrong = [case.words for case in cases if any(compare(case, unpunctuated(case.words)))]
    assert len(wrong) <= len(cases) * 0.02, wrong


@pytest.mark.parametrize(
    ("words", "group"),
    [
        ("311, show all Falcon units clear", Group(department="Falcon")),
        ("381 en route Penrose, all other units clear", Group(others=True)),
        ("300, all units except 311 and 341 are clear", Group(leaving_out=("311", "341"))),
        ("300, all units clear but 311", Group(leaving_out=("311",))),
        ("300, all units clear, 311 will remain", Group(leaving_out=("311",))),
    ],
)
def test_a_group_says_whom_it_covers(words, group):
    reports = parser_for(load_profile("el-paso")).parse(words).statuses
    assert [(report.group, report.status) for report in reports if report.group] == [(group, "available")]


@pytest.mark.parametrize(
    ("words", "improper"),
    [
        ("Capital from Berlin Engine 2", []),
        ("Capitals from Berlin Engine 2", []),
        ("Headquarters from Berlin Engine 2", ["centre"]),
        ("Capital City from Berlin Engine 2", ["centre"]),
        ("Capital from Engine 2", ["unit"]),
        ("Capital from Berlin Pumper 2", ["unit"]),
        ("Capital from Berlin 6W1", ["unit"]),
    ],
)
def test_a_name_outside_the_agencys_scheme_is_marked(words, improper):
    parties = parser_for(load_profile("capital")).parse(words).parties
    assert len(parties) == 2
    assert [party.kind for party in parties if not party.proper] == improper


@pytest.mark.parametrize(
    ("words", "destination"),
    [
        ("Medic 3 transporting to St. Mary's", "St. Mary's"),
        ("Medic 3 at Valley Hospital", "Valley Hospital"),
        ("Medic 3 at the hospital", None),
        ("Engine 3 en route to Station 4", "Station 4"),
    ],
)
def test_destinations(words, destination):
    assert [report.destination for report in parser_for(load_profile()).parse(words).statuses] == [destination]


def test_signs_of_peril_are_not_weighed_where_distress_is_switched_off(tmp_path):
    path = tmp_path / "quiet.toml"
    path.write_text('extends = "plain"\n[alerts.distress]\nenabled = false\n')
    words = "I'm wrapped up in cable and can't get loose"
    assert [alert.kind for alert in parser_for(load_profile()).parse(words).alerts] == ["distress"]
    assert parser_for(load_profile(str(path))).parse(words).alerts == ()
