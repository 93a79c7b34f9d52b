"""What a new user would type without reading the manual."""

import json

import pytest

from scripts.command_reference import commands
from tests.commands import of_type, run_here

TRAFFIC = """time,channel,text
2026-03-14T09:00:00Z,dispatch,"Engine 7, respond to 58 Walnut Street for a structure fire"
2026-03-14T09:01:00Z,tac 1,Engine 7 responding
2026-03-14T09:30:00Z,dispatch,"Medic 4, respond to 9 Alder Road for a fall"
"""


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guessed")
    (folder / "traffic.csv").write_text(TRAFFIC)
    assert run_here("process", folder / "traffic.csv", "--data", folder / "data").code == 0
    return folder / "data"


def test_the_shared_flags_are_taken_wherever_a_script_would_pass_them():
    for name, command in commands():
        word, flags = name.split()[1], {flag for parameter in command.params for flag in parameter.opts}
        assert word == "devices" or {"--data", "--config"} <= flags, name
        assert word in ("devices", "model", "account") or "--profile" in flags, name


@pytest.mark.parametrize(("flag", "typed", "count"), [("--unit", "engine seven", 2), ("--channel", "TAC-1", 1)])
def test_log_takes_a_name_as_it_is_said(data, flag, typed, count):
    assert len(of_type(run_here("log", flag, typed, "--data", data, "--json").records, "transmission")) == count


def test_log_does_not_let_a_slip_pass_for_a_quiet_channel(data):
    done = run_here("log", "--channel", "dispach", "--data", data, "--json")
    assert (done.code, done.out) == (0, "")
    assert "The nearest are: dispatch" in done.err


def test_last_counts_incidents_too(data):
    done = run_here("log", "--incidents", "--last", 1, "--data", data, "--json")
    assert [incident["address"] for incident in done.records] == ["9 Alder Road"]


def test_export_takes_json_as_a_flag(data):
    assert len(json.loads(run_here("export", "transmissions", "--json", "--data", data).out)) == 3


def test_rules_takes_a_profile_in_place_of_a_rule():
    assert run_here("rules", "rutland").out.startswith("Profile rutland.")


def test_a_report_is_not_passed_off_as_a_pdf(data, tmp_path):
    done = run_here("report", "--output", tmp_path / "march.PDF", "--data", data)
    assert done.code == 1 and "print it to PDF" in done.err
    assert not (tmp_path / "march.PDF").exists()


def test_notify_with_no_receiver_says_so(data, tmp_path):
    done = run_here("process", data.parent / "traffic.csv", "--notify", "--data", tmp_path)
    assert done.code == 0 and "nobody to tell" in done.err


def test_a_departments_record_comes_as_json(data, tmp_path):
    flags = ("--data", tmp_path, "--profile", "rutland", "--zone", "UTC")
    run_here("process", data.parent / "traffic.csv", *flags)
    run_here("audit", "open", "2026-03-14", "--complaint", "Rude.", "--department", "Castleton", *flags)
    run_here("audit", "decide", 1, "misuse", "--note", "Heard it.", *flags[:4])
    [case] = run_here("audit", "history", "Castleton", "--json", *flags).records
    assert (case["id"], case["offence"]) == (1, 1) and "oral warning" in case["step"].lower()
