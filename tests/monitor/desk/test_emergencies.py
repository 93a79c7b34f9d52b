from dataclasses import replace

import pytest

from models.actions import Correction
from models.errors import WatchdeskError
from models.names import EMERGENCY_KINDS
from models.profile_files import BUNDLED
from models.traffic import Hearing, Signal, Spot
from tests.monitor.desk.air import Air, at, bundled

MAYDAY = "Mayday, mayday, mayday, Engine 4, trapped in the basement, half a bottle"
SPOT = Spot("mayday", "emergency", "mayday", 0.9)


def on_scene():
    return Air().play(
        "Engine 4, Truck 2, Squad 8, respond to 6 Kiln Road for a house fire\nEngine 4, Truck 2 and Squad 8 on scene"
    )


def test_a_maydays_life():
    air = on_scene().play(f"""
        300+5 | {MAYDAY}
        308 | Engine 4, copy your mayday
        330 | Command, Engine 4, I've moved to the stairwell, 1200 psi
        360 | Command to all companies, give me a PAR
        370 | Truck 2 has PAR
    """)
    emergency = air.one("emergency")
    assert (emergency.unit, emergency.problem, emergency.incident) == ("Engine 4", "trapped", 1)
    assert (emergency.location, emergency.air) == ("stairwell", "1200 psi")
    assert (emergency.answered, emergency.answer_delay_s) == (at(308), 3.0)
    assert (emergency.roll_call.answered, set(emergency.roll_call.waiting)) == (("Truck 2",), {"Engine 4", "Squad 8"})
    air.play("500 | Command to dispatch, the mayday is cleared")
    assert (air.one("emergency").state, air.one("emergency").ended) == ("released", at(500))
    assert [alert.repeat for alert in air.all("alert")] == [False, True, True]


@pytest.mark.parametrize(
    ("said", "place"), [("", "6 Kiln Road"), ("Engine 4, we are going to the attic", "attic, 6 Kiln Road")]
)
def test_with_no_location_the_last_known_one_is_given(said, place):
    emergency = (
        on_scene().play(f"100 | {said or 'Truck 2, copy'}\n300 | Mayday, mayday, mayday, Engine 4").one("emergency")
    )
    assert (emergency.location, emergency.location_is_last_known) == (place, True)


@pytest.mark.parametrize(
    "second",
    [
        "Mayday, mayday, Truck 2, off the roof",
        "Mayday, mayday, mayday",
        "Mayday, I'm lost",
        "Command, we have a second mayday",
    ],
)
def test_a_second_mayday_is_its_own_emergency(second):
    air = on_scene().play(f"300 | {MAYDAY}\nEngine 4, copy your mayday\n{second}")
    assert len(air.all("emergency")) == 2
    assert not air.all("alert")[-1].repeat


def test_one_mayday_can_end_while_another_goes_on():
    air = on_scene().play(
        f"300 | {MAYDAY}\nMayday, mayday, Truck 2, off the roof\n400 | Command, the mayday is cleared for Truck 2"
    )
    assert {record.unit: record.state for record in air.all("emergency")} == {"Engine 4": "open", "Truck 2": "released"}


@pytest.mark.parametrize(
    "words", ["Is the mayday cleared?", "The mayday is not cleared", "Do not resume normal traffic"]
)
def test_a_question_or_denial_releases_nothing(words):
    assert Air().play(f"{MAYDAY}\n60 | {words}").all("emergency")[0].state == "open"


def test_a_doubted_release_releases_nothing():
    air = Air().play(MAYDAY)
    air.say("Resume normal traffic", doubt=["normal"])
    assert air.one("emergency").state == "open"


def test_it_expires_and_can_still_be_acknowledged():
    air = Air().play(MAYDAY)
    air.play("90000 | Engine 7 in quarters")
    assert (air.one("emergency").state, air.one("emergency").ended) == ("expired", at(1800))
    air.act("acknowledge", 1)
    assert air.one("emergency").acknowledged_by == "desk 1"


@pytest.mark.parametrize(("kind", "state"), [("release", "released"), ("false_alarm", "false_alarm")])
def test_an_operator_can_end_it(kind, state):
    air = Air().play(MAYDAY)
    air.act(kind, 1)
    air.play("Medic 9 in quarters").wait(600)
    assert air.one("emergency").state == state
    assert not air.all("finding") + air.all("reminder")


@pytest.mark.parametrize("target", ["7", "seven", "9" * 40, "²"])
def test_an_unknown_emergency_is_refused(target):
    with pytest.raises(WatchdeskError):
        Air().act("acknowledge", target)


@pytest.mark.parametrize("spot_first", [True, False])
@pytest.mark.parametrize("text", [MAYDAY, "made a, Engine 4", ""])
def test_a_spot_and_the_words_make_one_alert(spot_first, text):
    air = Air()
    transmission = air.transmission(0)
    steps = [lambda: air.desk.spot(transmission, (SPOT,)), lambda: air.desk.hear(transmission, Hearing(text=text))]
    for step in steps if spot_first else reversed(steps):
        air.keep(step())
    assert (air.one("alert").level, air.one("alert").repeat, air.one("emergency").state) == ("emergency", False, "open")
    air.wait(60)
    assert air.one("reminder").rule == "emergency_unanswered"


def test_a_spot_runs_no_timer():
    air = Air().play("Engine 4, respond to 6 Kiln Road for a fall")
    assert {record.type for record in air.desk.spot(air.transmission(900), (SPOT,))} == {"alert", "emergency"}


def test_an_early_alert_on_a_read_back_joins_the_emergency():
    air = Air().play(MAYDAY)
    answer = air.transmission()
    air.keep(air.desk.spot(answer, (SPOT,)))
    air.keep(air.desk.hear(answer, Hearing(text="Engine 4, copy your mayday")))
    air.act("acknowledge", 1)
    first, second = air.all("emergency")
    assert (first.answered, second.part_of, second.acknowledged_by) == (answer.time, 1, "desk 1")


def test_a_spotted_read_back_does_not_sound_again():
    air = Air().play(MAYDAY)
    answer = air.transmission()
    assert air.desk.spot(answer, (replace(SPOT, refers_back=True),)) == []
    air.keep(air.desk.hear(answer, Hearing(text="Engine 4, copy your mayday")))
    assert ([alert.repeat for alert in air.all("alert")], air.one("emergency").answered) == ([False, True], answer.time)


@pytest.mark.parametrize("earlier", [None, "Emergency traffic, Engine 4, wires down"])
def test_a_spotted_read_back_of_a_mayday_that_was_not_heard_sounds(earlier):
    air = Air().play(earlier) if earlier else Air()
    records = air.desk.spot(air.transmission(), (replace(SPOT, refers_back=True),))
    assert [(one.kind, one.level) for one in records if one.type == "alert"] == [("mayday", "emergency")]


def test_a_possible_one_holds_no_channel_and_sounds_once_confirmed():
    air = Air()
    air.say("Mayday, Engine 4", doubt=["Mayday"])
    assert air.one("emergency").level == "possible"
    air.act("acknowledge", 1)
    air.play("Medic 9 in quarters\nEngine 4, copy your mayday")
    assert not air.all("finding")
    assert (air.one("emergency").level, air.one("emergency").acknowledged) == ("emergency", None)
    assert not air.all("alert")[-1].repeat


@pytest.mark.parametrize(
    "source",
    [{"emergency_flag": True}, {"hearing": {"signals": (Signal("mdc1200", 0, 0.2, radio_id="7001", emergency=True),)}}],
)
def test_an_emergency_button_alerts_and_can_be_called_off(source):
    air = Air(bundled("el-paso").model_copy(update={"radio_ids": {"7001": "1331"}}))
    air.say("", radio_id="7001", **source)
    assert (air.one("alert").kind, air.one("emergency").unit) == ("emergency_button", "1331")
    air.play("Unit 1331 checking status?\n1331, Code 4")
    assert air.one("emergency").state == "released"


def test_a_button_can_be_spotted():
    air = Air()
    transmission = replace(air.transmission(), emergency_flag=True)
    air.keep(air.desk.spot(transmission, (Spot("emergency_button", "emergency", "emergency button", 1.0),)))
    air.keep(air.desk.hear(transmission, Hearing(text="")))
    assert air.one("alert").kind == "emergency_button"


def test_a_correction_never_lowers_an_emergency():
    air = Air()
    air.say(MAYDAY, correction=Correction(by="desk 1", text="Maybe, Engine 4"))
    assert air.one("emergency").level == "emergency"


def test_an_early_warning_is_a_notice():
    air = Air().play("tac> Command, Truck 2, the roof is getting spongy")
    assert (air.one("alert").kind, air.one("alert").level) == ("hazard", "notice")
    assert not air.all("emergency")


@pytest.mark.parametrize("name", BUNDLED)
def test_every_kind_has_next_steps(name):
    assert set(bundled(name).procedure.next_steps) == set(EMERGENCY_KINDS)


@pytest.mark.parametrize(
    ("words", "warns"),
    [
        ("Truck 2, there's fire on the level below us", True),
        ("Engine 4, the floor feels a bit mushy", True),
        ("We're almost out of air up here", True),
        ("No luck locating the seat", True),
        ("It's pitch black in here", True),
        ("The patient blacked out in the kitchen", False),
        ("The fire chief is coming behind us", False),
    ],
)
def test_early_warnings_in_other_words(words, warns):
    assert ("hazard" in [alert.kind for alert in Air().play(f"tac> {words}").all("alert")]) == warns


def test_the_spotters_phrase_is_quoted_where_the_transcript_misheard_it():
    air = Air()
    transmission = air.transmission(0)
    air.keep(air.desk.spot(transmission, (SPOT,)))
    air.keep(air.desk.hear(transmission, Hearing(text="Medic, Medic, Medic", model="small")))
    assert air.one("emergency").words.casefold() == "mayday"
