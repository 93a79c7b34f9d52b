"""What a finding or a reminder says, and when none may be given."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from models.profile_files import load_profile
from monitor.desk.desk import Desk
from monitor.desk.rules.reference import reference
from tests.monitor.desk.air import Air, at

PAGE = "Engine 4, respond to 6 Kiln Road for a fall"


def test_a_finding_has_the_words_the_section_and_the_better_wording():
    air = Air("el-paso").play("742, you can show us responding with three on board")
    [filler], [detail] = air.raised("filler"), air.raised("needless_detail")
    assert (filler.unit, filler.department, filler.section) == ("742", "Black Forest", "App. 5 A, B")
    assert (filler.severity, filler.better, filler.unsure) == ("coaching", "742 responding", False)
    assert detail.words == "with three on board"


def test_better_wording_keeps_the_rest_of_the_message():
    [filler] = Air("el-paso").play("742, show us on scene, two cars in the ditch, no injuries").raised("filler")
    assert filler.better == "742, on scene, two cars in the ditch, no injuries"
    [order] = Air("capital").play("Berlin K2 to Capital, fire is out").raised("call_order")
    assert order.better == "Capital from Berlin K2, fire is out"


def test_doubted_words_are_said_to_be():
    air = Air()
    air.say("Dispatch from Engine 4, the damn gate is locked", doubt=["damn"])
    assert air.one("finding").unsure
    assert "unsure" in air.one("finding").explanation


@pytest.mark.parametrize(
    ("text", "doubt"), [("Dispatch from Engine 4, damn it", ["Engine 4"]), ("Engine 4, move that damn truck", [])]
)
def test_nobody_is_named_on_a_guess(text, doubt):
    air = Air()
    air.say(text, doubt=doubt)
    assert air.one("finding").unit is None


def test_a_call_for_help_is_not_coached():
    assert not Air("capital").play("Berlin K2 to Control, mayday, the damn floor gave way, 10-33").all("finding")


@pytest.mark.parametrize("known", [{"time_basis": "none"}, {"duration_known": False}])
def test_no_length_is_judged_without_air_times(known):
    air = Air()
    air.say("and so on " * 40, duration_s=70, **known)
    assert not air.all("finding")


def test_no_timer_runs_without_air_times():
    air = Air("rutland")
    for text in (
        "State Dispatch to Pittsford Fire, respond to 6 Kiln Road for a fire",
        "Clarendon Command, fire is out",
        "Mayday",
    ):
        air.say(text, time_basis="none")
    air.wait(900)
    assert not air.all("reminder") + air.all("finding")


def test_a_stuck_microphone_is_marked_once():
    air = Air()
    for piece in range(6):
        air.say("", 25 * piece, duration_s=25, carrier_s=25 * piece, hearing={"sound": "static"})
    assert (air.one("finding").rule, air.one("finding").transmission) == ("open_mic", 3)


def test_a_missing_read_back_is_marked_on_the_message_and_blames_no_crew():
    air = Air("rutland").play("Pittsford Command requesting the power company")
    assert not air.wait(30)
    [finding] = air.wait(40)
    assert (finding.rule, finding.transmission, finding.time, finding.unit) == ("missing_readback", 1, at(0), None)
    assert "default" in finding.explanation


def test_a_reminder_fires_once_on_time_after_a_restart_and_is_then_met():
    air = Air().play(PAGE)
    air.desk = Desk(air.profile, air.desk.snapshot())
    assert air.desk.next_due() == at(180)
    assert not air.wait(179)
    assert [(record.rule, record.time) for record in air.wait(181)] == [("retone_due", at(180))]
    assert not air.wait(300)
    air.say("Engine 4 responding", 400)
    assert air.one("reminder").met == at(400)


def test_no_timer_fires_past_traffic_that_is_still_to_be_heard():
    air = Air().play(PAGE)
    air.say("Truck 2 on the roof", 200, channel="tac", heard_until=at(170))
    air.say("Engine 4 responding", 170)
    air.wait(600)
    assert not air.all("reminder")


def test_a_box_asks_for_progress_every_half_hour():
    air = Air("mabas").play(
        "Division 4 to all locals, Wauconda is requesting Box 22 at 400 Main Street to the box alarm level"
    )
    air.wait(5500)
    assert [record.time for record in air.raised("progress_report_due")] == [at(1800), at(3600), at(5400)]


def test_a_sixth_agency_needs_only_a_file(tmp_path):
    path = tmp_path / "harbor.toml"
    path.write_text("""
        extends = "plain"
        centre = "Harbor Control"
        departments = ["Gull Point"]
        [rules]
        filler.enabled = false
        call_order.section = "SOG 4"
        retone_due.limit_s = 45
        [procedure]
        call_order = "caller_first"
        [phrases]
        profanity = ["barnacles"]
    """)
    air = Air(load_profile(path)).play("""
        Gull Point Engine 2, respond to 1 Wharf Street for a boat fire
        60 | Harbor Control from Gull Point Engine 2, show us responding, oh barnacles
    """)
    assert {(found.rule, found.section) for found in air.all("finding")} == {("call_order", "SOG 4"), ("profanity", "")}
    assert air.one("reminder").time == at(45)
    assert air.board() == {"Gull Point Engine 2": "responding"}


def watchdesk(*words):
    return subprocess.run([sys.executable, "-m", "monitor", *words], capture_output=True, text=True, check=False)


def test_the_rules_command_says_whose_each_limit_is():
    shown = " ".join(watchdesk("rules", "--profile", "rutland").stdout.split())
    assert "retone_due (section 6-2.4)" in shown
    assert "2 min (the agency's)" in shown
    assert "30 s (Watchdesk's default)" in shown
    one = json.loads(watchdesk("rules", "no_wait_for_ack", "--profile", "capital", "--json").stdout)
    assert (one["enabled"], one["section"]) == (False, "4.j")


def test_a_misspelt_rule_gets_the_nearest_name():
    done = watchdesk("rules", "filer")
    assert done.returncode == 1
    assert "filler" in done.stderr


def test_the_catalogue_loads_without_spacy():
    code = "import sys, monitor.desk.rules.explain; sys.exit('spacy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_reference_is_current():
    page = Path(__file__).parents[3] / "docs" / "rules.md"
    assert page.read_text(encoding="utf-8") == reference(), (
        "run: python -m monitor.desk.rules.reference > docs/rules.md"
    )


@pytest.mark.parametrize(
    ("profile", "said", "better"),
    [
        ("el-paso", "Dispatch, 412, can you send a deputy", "Dispatch, 412, send a deputy"),
        ("el-paso", "Dispatch, 412, could we get a wrecker please", "Dispatch, 412, requesting a wrecker"),
        ("el-paso", "Dispatch, 412, would you mind calling the coroner", "Dispatch, 412, requesting the coroner"),
        ("el-paso", "412, I was wondering if you could call the owner", "412, call the owner"),
        ("capital", "Capital from Berlin K1, gate is open. Thanks for asking", "Capital from Berlin K1, gate is open"),
    ],
)
def test_the_concise_wording_still_says_what_was_meant(profile, said, better):
    assert Air(profile).play(said).one("finding").better == better
