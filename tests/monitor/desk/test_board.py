import pytest

from models.actions import Correction, UnitStatus
from models.errors import WatchdeskError
from models.traffic import Signal
from tests.monitor.desk.air import Air, bundled

MODEL = {"model": "small"}


def test_a_repeat_or_read_back_is_no_change():
    air = Air("capital").play("""
        Capital from Berlin Engine 1, responding
        Berlin Engine 1 is responding, 1902
        100 | Berlin Engine 1 responding
    """)
    assert air.statuses() == [("Berlin Engine 1", "responding")]
    assert [line.from_centre for line in air.all("transmission")] == [False, True, False]


def test_a_stale_status_said_again_is_a_change():
    air = Air().play("Engine 4 in quarters\n43300 | Engine 4 in quarters")
    assert len(air.statuses()) == 2


@pytest.mark.parametrize(
    ("before", "unit", "meant"),
    [
        ("in quarters", "Medic 9", "responding"),
        ("on scene", "Medic 9", "transporting"),
        ("at the hospital", "Medic 9", "returning"),
    ],
)
def test_en_route_follows_from_the_last_status(before, unit, meant):
    assert Air().play(f"{unit} {before}\n300 | {unit} en route").board() == {unit: meant}


def test_a_group_clear_keeps_to_its_incident_and_spares_a_transport():
    air = Air("el-paso").play("""
        710, 740, 782 respond to 4 Ranch Road for a traffic accident
        210 respond to 90 Ohio Avenue for a fall
        60 | 710, 740 and 782 on scene
        210 on scene
        400 | 782 en route Penrose Main
        500 | 710, all units clear
    """)
    assert air.board() == {"710": "available", "740": "available", "782": "transporting", "210": "on_scene"}


def test_a_group_clear_that_could_be_either_of_two_calls_moves_nothing():
    air = Air().play("""
        Engine 4, respond to 6 Kiln Road for a fire alarm
        Engine 7, respond to 90 Ohio Avenue for a car fire
        60 | Engine 4 and Engine 7 on scene
        500 | All companies available
    """)
    assert set(air.board().values()) == {"on_scene"}
    assert len(air.statuses(review=True)) == 2


def test_a_read_back_of_another_status_does_not_take_the_doubted_destination():
    air = Air()
    air.say("Medic 4 transporting to the hospital", doubt=["transporting"])
    air.say("Copy, Medic 4 responding")
    assert [(record.status, record.destination) for record in air.all("status")][-1] == ("responding", None)


@pytest.mark.parametrize("doubted", ["Engine 4", "on scene"])
def test_doubted_words_do_not_move_the_board(doubted):
    air = Air()
    air.say("Engine 4 on scene", doubt=[doubted])
    assert air.statuses(review=True) == [("Engine 4", "on_scene")]
    assert air.board() == {}


@pytest.mark.parametrize("heard", ["Berlin Engine 1", "Berlin Engine 9"])
def test_a_read_back_confirms_or_mends_a_doubted_unit(heard):
    air = Air("capital")
    air.say(f"Capital from {heard}, responding", doubt=[heard])
    air.say("Berlin Engine 1 is responding, 1902", hearing=MODEL)
    assert air.board() == {"Berlin Engine 1": "responding"}
    assert [record.settled for record in air.all("status") if record.review] == [True]


def test_a_misheard_read_back_makes_no_second_unit():
    air = Air("capital")
    air.say("Capital from Berlin Engine 1, responding", hearing=MODEL)
    air.say("Berlin Engine 9 is responding, 1902", doubt=["Engine 9"])
    assert air.board() == {"Berlin Engine 1": "responding"}
    assert not air.statuses(review=True)


def test_a_transcript_is_taken_at_its_word():
    air = Air().play("Medic 8 responding\n200 | Medic 8 on scene\nMedic 9, you're on scene")
    assert air.board() == {"Medic 8": "on_scene", "Medic 9": "on_scene"}


def test_a_hail_names_the_message_that_follows():
    air = Air().play("Dispatch from Engine 4\nEngine 4, go ahead\nWe're on scene")
    assert air.board() == {"Engine 4": "on_scene"}


def test_a_number_without_its_type_is_completed():
    air = Air().play("Engine 61 and Medic 61 on scene\n300 | 61's transporting to Mercy Hospital")
    assert air.board() == {"Engine 61": "on_scene", "Medic 61": "transporting"}


@pytest.mark.parametrize(
    "source",
    [
        {"radio_id": "7001"},
        {"speaker": "engine four"},
        {"hearing": {"signals": (Signal("mdc1200", 0, 0.2, radio_id="7001"),)}},
    ],
)
def test_a_known_radio_names_the_speaker(source):
    air = Air(bundled("plain").model_copy(update={"radio_ids": {"7001": "Engine 4"}}))
    air.say("We're on scene", **source)
    assert air.one("transmission").unit == "Engine 4"
    assert air.board() == {"Engine 4": "on_scene"}


def test_older_traffic_is_logged_and_does_not_turn_the_board_back():
    air = Air().play("100 | Engine 4 on scene\n95 | tac> Engine 4 responding")
    air.clock = 200
    assert air.board() == {"Engine 4": "on_scene"}
    assert ("Engine 4", "responding") in air.statuses()


def test_a_second_tone_does_not_take_a_unit_back():
    page = "Engine 4, Medic 9, respond to 6 Kiln Road for a fall"
    air = Air().play(f"{page}\n60 | Engine 4 responding\n200 | {page}")
    assert air.board() == {"Engine 4": "responding", "Medic 9": "dispatched"}


def test_a_correction_replaces_words_or_statuses():
    air = Air()
    air.say("Engine 5 on scene", doubt=["5"], correction=Correction(by="desk 1", text="Engine 9 on scene"))
    air.say("mumble", 100, correction=Correction(by="desk 1", statuses=(UnitStatus("medic two", "available"),)))
    air.say("Truck 3 responding", 200, correction=Correction(by="desk 1", statuses=()))
    assert air.board() == {"Engine 9": "on_scene", "Medic 2": "available"}
    assert {record.by for record in air.all("status")} == {"desk 1"}
    assert air.all("transmission")[0].original_text == "Engine 5 on scene"


def test_a_status_set_by_hand_answers_the_page():
    air = Air().play("Engine 4, respond to 6 Kiln Road for a fall")
    air.act("set_status", "engine 4", status="responding")
    air.wait(600)
    assert air.board() == {"Engine 4": "responding"}
    assert not air.all("reminder")


@pytest.mark.parametrize(("unit", "status"), [("Engine 4", "asleep"), (" ", "available"), ("E" * 200, "available")])
def test_a_bad_status_by_hand_is_refused(unit, status):
    with pytest.raises(WatchdeskError):
        Air().act("set_status", unit, status=status)


def test_with_one_call_open_a_group_clear_reaches_units_that_were_never_placed():
    air = Air().play(
        "Engine 7 responding\nLadder 2 responding\n200 | Engine 7 and Ladder 2 on scene\n900 | All units are clear"
    )
    assert air.board() == {"Engine 7": "available", "Ladder 2": "available"}


def test_a_group_clear_leaves_out_its_exceptions():
    air = Air().play("Engine 7 and Ladder 2 on scene\n900 | All units back in service except Ladder 2")
    assert air.board() == {"Engine 7": "available", "Ladder 2": "on_scene"}


def test_the_details_read_out_to_a_responding_unit_are_not_that_units_words():
    air = Air("el-paso").play("710 responding\n710 responding to 4 Ranch Road for a fall. 80 year old female, awake.")
    assert [(line.unit, line.from_centre) for line in air.all("transmission")] == [("710", False), (None, True)]


def test_en_route_long_after_arriving_is_a_new_response():
    assert Air().play("Medic 9 on scene\n9000 | Medic 9 en route").board() == {"Medic 9": "responding"}


def test_a_short_number_that_fits_no_unit_is_for_review():
    air = Air().play("47 on scene")
    assert (air.statuses(review=True), air.board()) == ([("47", "on_scene")], {})
