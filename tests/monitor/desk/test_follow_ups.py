"""What follows a call for help: the answer, the read-back, the caller's later words and the release."""

import pytest

from models.traffic import Hearing, Spot
from tests.monitor.desk.air import Air, at

SCENE = """
    Engine 4, Truck 2, Squad 8, respond to 6 Kiln Road for a house fire
    Engine 4, Truck 2 and Squad 8 responding
    Engine 4 on scene
"""
MAYDAY = "300+4 | tac> Mayday, mayday, mayday, Engine 4, trapped in the cellar"


def play(script, profile="plain"):
    air = Air(profile).play(SCENE).play(script) if profile == "plain" else Air(profile).play(script)
    air.wait(air.clock + 60)
    return air


def repeats(air):
    return [alert.repeat for alert in air.all("alert")]


@pytest.mark.parametrize(
    "answer",
    [
        "Engine 4, Command, I have your mayday",
        "Engine 4, stay low, we're sending a crew",
        "Engine 4, copy, help is coming",
        "Engine 4, where are you",
        "Command to Truck 2, a crew is trapped in the cellar, get down there",
        "All units, mayday for Engine 4 in the cellar",
        "Mayday, mayday, mayday, Engine 4 trapped in the cellar. All units hold your traffic.",
    ],
)
def test_an_answer_need_not_say_who_gives_it(answer):
    air = play(f"{MAYDAY}\n307 | tac> {answer}")
    assert air.one("emergency").answered == at(307)
    assert not air.raised("emergency_unanswered")


@pytest.mark.parametrize(
    "again",
    [
        "Engine 4, does anybody copy",
        "Mayday, mayday, mayday, Engine 4, where are you guys",
        "Engine 4, my pass alarm is on",
        "I can hear them above me",
        "Engine 4, okay, I need a line down here",
    ],
)
def test_the_caller_does_not_answer_itself(again):
    assert play(f"{MAYDAY}\n307 | tac> {again}").raised("emergency_unanswered")


@pytest.mark.parametrize("answer", ["Command copies a second mayday", "Command copies the second mayday, Truck 2"])
def test_a_second_mayday_is_counted_once(answer):
    air = play(f"""
        {MAYDAY}
        tac> Engine 4, copy your mayday
        tac> Mayday, mayday, mayday, Truck 2, fell off the roof
        tac> {answer}
        Kiln Command to Dispatch, we have a second mayday
    """)
    assert repeats(air) == [False, True, False, True, True]
    assert not air.all("reminder")


@pytest.mark.parametrize(
    "second",
    [
        "Mayday, mayday, mayday, Truck 2, fell off the roof",
        "Truck 2, mayday, firefighter unconscious, 6 Kiln Road",
        "Truck 2 to Command, add us to the mayday, we're trapped too",
    ],
)
def test_a_second_call_sounds_even_if_it_is_shaped_like_a_page_or_an_update(second):
    air = play(f"{MAYDAY}\ntac> Engine 4, copy your mayday\ntac> {second}")
    assert repeats(air) == [False, True, False]
    assert air.all("emergency")[-1].unit == "Truck 2"
    assert air.board()["Truck 2"] == "responding"


@pytest.mark.parametrize("news", ["Command, we have a third mayday", "Command copies a second mayday from Squad 8"])
def test_a_mayday_that_was_not_heard_is_news(news):
    air = play(f"{MAYDAY}\ntac> Mayday, mayday, mayday, Truck 2, fell off the roof\ntac> {news}")
    assert repeats(air) == [False, False, False]


@pytest.mark.parametrize("words", ["Command to all units, give me a PAR", "Engine 4, Command, I have your mayday"])
def test_traffic_for_one_crew_does_not_answer_another(words):
    air = play(f"{MAYDAY}\ntac> Engine 4, copy your mayday\ntac> Mayday, mayday, mayday, Truck 2, attic\ntac> {words}")
    assert [reminder.unit for reminder in air.raised("emergency_unanswered")] == ["Truck 2"]


def test_a_first_warning_is_no_repeat_and_air_may_be_a_round_number():
    air = play("""
        tac> Truck 2 to Command, the floor is getting soft
        tac> Mayday, mayday, mayday, Truck 2, in the cellar, a thousand pounds of air
    """)
    assert repeats(air) == [False, False]
    assert air.one("emergency").air == "a thousand pounds of air"


def test_a_nameless_caller_can_give_its_name_when_asked():
    air = play("""
        300 | tac> Mayday, mayday, mayday
        tac> Unit calling the mayday, go ahead
        tac> Truck 2, I'm trapped on the second floor, 900 psi
    """)
    emergency = air.one("emergency")
    assert (emergency.unit, emergency.location, emergency.air) == ("Truck 2", "second floor", "900 psi")
    assert [alert.unit for alert in air.all("alert")][-1] == "Truck 2"


def test_a_person_speaks_for_their_unit():
    air = play("300 | tac> Mayday, mayday, mayday, Firefighter Abbott, Engine 4, lost in the attic")
    assert air.one("emergency").unit == "Engine 4"


def test_what_is_wrong_adds_up_and_an_eta_is_not_air():
    air = play(f"{MAYDAY}\ntac> Command, Engine 4, my ankle is broken\ntac> Command to Engine 4, two minutes out")
    assert (air.one("emergency").problem, air.one("emergency").air) == ("trapped, ankle is broken", None)


def test_a_landmark_is_a_location_and_a_name_is_not():
    assert play("412, Code 20, behind the Blue Heron Diner", "el-paso").one("emergency").location.startswith("behind")
    assert play("Capital from Kiln Road Command, emergency message", "capital").one("emergency").location is None


def test_an_order_to_leave_that_is_said_twice_is_one():
    order = "tac> Emergency traffic, all companies evacuate the building"
    air = play(f"300 | {order}\n{order}\ntac> Engine 4 is out")
    assert air.one("emergency").answered
    assert repeats(air) == [False, False, True, True]


def test_a_crew_heard_at_work_is_on_the_roll_and_at_the_scene():
    air = play("""
        200 | tac> Command from Truck 2, we are going to the attic
        300 | tac> Mayday, mayday, mayday, Truck 2
        tac> Command to all companies, give me a PAR
    """)
    emergency = air.one("emergency")
    assert emergency.location == "attic, 6 Kiln Road"
    assert set(emergency.roll_call.waiting) == {"Engine 4", "Truck 2"}


@pytest.mark.parametrize(
    "release",
    [
        "Command, the mayday event has ended",
        "Command, end of the mayday",
        "Command, the mayday for Engine 4 is resolved",
        "Command, the mayday can be cancelled",
        "Command, the mayday is all clear",
        "Command, put the channel back to normal",
    ],
)
def test_a_release_in_other_words(release):
    assert play(f"{MAYDAY}\n400 | tac> {release}").one("emergency").state == "released"


@pytest.mark.parametrize(
    "words",
    [
        "Command, the mayday is over by the stairs",
        "Hold all routine traffic",
        "Pressure is back to normal",
        "Has the mayday ended?",
        "Tell me when the mayday has ended",
    ],
)
def test_words_that_release_nothing(words):
    assert play(f"{MAYDAY}\n400 | tac> {words}").all("emergency")[0].state == "open"


def test_both_maydays_can_end_together():
    air = play(f"{MAYDAY}\ntac> Mayday, mayday, Truck 2, off the roof\n400 | tac> Command, both maydays are cleared")
    assert [emergency.state for emergency in air.all("emergency")] == ["released", "released"]


def test_the_centre_repeats_a_release_without_starting_another():
    air = play(
        """
        Castleton Command to State Dispatch, I need air priority
        State Dispatch copies, you have air priority
        100 | Castleton Command releasing air priority
        State Dispatch copies, no more air priority on the frequency
        """,
        "rutland",
    )
    assert air.one("emergency").state == "released"


def test_a_spot_that_comes_after_later_traffic_is_still_awaited():
    air = Air()
    call = air.transmission(0)
    air.keep(air.desk.hear(call, Hearing(text="made a, Engine 4")))
    air.play("Medic 9 in quarters")
    air.keep(air.desk.spot(call, (Spot("mayday", "emergency", "mayday", 0.9),)))
    air.wait(60)
    assert air.raised("emergency_unanswered")


_ROLL_CALLED = """
    Engine 4 on scene
    Truck 2 on scene
    tac> Command to all companies, evacuate the building
    tac> Command to all companies, give me a PAR
"""


@pytest.mark.parametrize(
    ("traffic", "answered"),
    [
        ("Truck 2, PAR", True),
        ("Truck 2 to Command, PAR", True),
        ("Truck 2, all present", True),
        ("Truck 2, do you have PAR / Affirmative, we have PAR", True),
        ("Command to Truck 2, PAR / We're all here", True),
        ("Truck 2, PAR?", False),
        ("Command to Truck 2, PAR", False),
        ("Truck 2, PAR / Truck 2 from Command, PAR", False),
        ("Truck 2, PAR / Truck 2, negative PAR, still counting", False),
    ],
)
def test_a_roll_call_tells_a_brief_answer_from_the_question(traffic, answered):
    air = Air().play(_ROLL_CALLED).play("\n".join(f"tac> {words}" for words in traffic.split(" / ")))
    roll = air.one("emergency").roll_call
    assert roll.answered == (("Truck 2",) if answered else ())
    assert set(roll.waiting) == {"Engine 4", "Truck 2"} - set(roll.answered)


@pytest.mark.parametrize(("words", "emergencies"), [("Get the police here now", 1), ("Woodbury K1, I'm trapped", 2)])
def test_a_nameless_message_after_the_go_ahead_is_the_callers(words, emergencies):
    air = Air("capital").play(f"""
        Capital from Berlin Ambulance 1, emergency message, clear the air
        Berlin Ambulance 1, proceed with your message
        {words}
    """)
    air.wait(air.clock + 60)
    assert len(air.all("emergency")) == emergencies
    assert len(air.raised("emergency_unanswered")) == emergencies - 1
