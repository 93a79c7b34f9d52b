"""Statuses that only the traffic before them explains."""

import pytest

from tests.monitor.desk.air import Air

PAGE = "Tower 8, Ambulance 9, respond to 14 Kiln Road for a fall"


@pytest.mark.parametrize("words", ["Ambulance 9 as well", "Ambulance 9, same traffic", "Dispatch, Ambulance 9 too"])
def test_as_well_takes_the_status_just_given(words):
    air = Air().play(f"{PAGE}\n60 | Tower 8 responding\n70 | {words}")
    assert air.board() == {"Tower 8": "responding", "Ambulance 9": "responding"}


@pytest.mark.parametrize("script", ["20 | Squad 2 as well", "60 | Tower 8 responding\n400 | Squad 2 as well"])
def test_as_well_repeats_neither_a_page_nor_old_news(script):
    assert "Squad 2" not in Air().play(f"{PAGE}\n{script}").board()


def test_a_number_after_a_unit_is_the_one_that_was_paged():
    air = Air().play(f"{PAGE}\n60 | Tower 8 and 9 are en route")
    assert air.board() == {"Tower 8": "responding", "Ambulance 9": "responding"}


@pytest.mark.parametrize(
    "words",
    [
        "Tower 8, Ambulance 9, for an 80 year old male, weak and dizzy",
        "Tower 8, Ambulance 9, respond to 14 Kill Road for a fall",
        "Tower 8, Ambulance 9, respond to 40 Kiln Road for an injury",
    ],
)
def test_details_or_another_hearing_of_a_page_send_nobody_again(words):
    air = Air().play(f"{PAGE}\n40 | Tower 8 and Ambulance 9 responding\n70 | {words}")
    assert set(air.board().values()) == {"responding"}
    assert len(air.all("incident")) == 1


def test_a_page_for_something_else_somewhere_else_diverts_a_unit():
    air = Air().play(f"{PAGE}\n40 | Ambulance 9 responding\n70 | Ambulance 9, respond to 3 Mill Lane for a stroke")
    assert air.board()["Ambulance 9"] == "dispatched"
    assert len(air.all("incident")) == 2


def test_a_group_leaves_out_a_unit_held_by_its_type():
    air = Air().play(f"""
        {PAGE}
        60 | Tower 8 and Ambulance 9 on scene
        600 | Kiln command, holding the tower, all other units are returning
    """)
    assert air.board() == {"Tower 8": "on_scene", "Ambulance 9": "returning"}


def test_all_units_returning_leaves_one_that_cleared_before():
    air = Air().play(f"""
        {PAGE}
        60 | Tower 8 and Ambulance 9 on scene
        300 | Ambulance 9 available
        900 | Tower 8, all units returning
    """)
    assert air.board() == {"Tower 8": "returning", "Ambulance 9": "available"}


def test_a_unit_named_within_a_message_does_not_take_it_from_the_one_that_hailed():
    air = Air("rutland").play("""
        Pittsford Engine 2 to State Dispatch
        State Dispatch on Pittsford Engine 2
        On the scene, nothing showing, Pittsford 12 has command
    """)
    assert air.board() == {"Pittsford Engine 2": "on_scene"}


def test_an_officers_engine_is_the_departments_own():
    air = Air("rutland").play("""
        Castleton Engine 1 responding to 5 Slate Road
        3000 | Pittsford 11 to State Dispatch, Engine 1 is out of service
    """)
    assert air.board() == {"Castleton Engine 1": "responding", "Pittsford Engine 1": "out_of_service"}


@pytest.mark.parametrize(
    ("before", "words", "meant"),
    [
        ("Medic 3, respond to 9 Elm Street for a fall", "en route to the parking garage", "responding"),
        ("Medic 3 in quarters", "en route to the county garage", "en_route"),
        ("Medic 3 responding", "on scene at Good Shepherd", "on_scene"),
        ("Medic 3 transporting", "on scene at Good Shepherd", "at_hospital"),
        ("Medic 3 on scene", "leaving the scene, no transport, back in service", "available"),
        ("Medic 3 staged", "clear, moving in", "staged"),
    ],
)
def test_the_last_status_settles_the_words(before, words, meant):
    assert Air().play(f"{before}\n100 | Medic 3 {words}").board() == {"Medic 3": meant}


def test_reading_out_a_calls_times_moves_nobody():
    air = Air().play("""
        Engine 4 in quarters
        200 | Engine 4, you were dispatched at 1402, en route 1403, on scene 1409, clear 1431
    """)
    assert air.statuses() == [("Engine 4", "in_quarters")]


@pytest.mark.parametrize(
    ("words", "meant"), [("en route to Northside", "transporting"), ("at Northside", "at_hospital")]
)
def test_a_place_that_patients_were_taken_to_is_a_hospital(words, meant):
    script = f"100 | Medic 5 responding\n1200 | Medic 5 is {words}"
    assert Air().play(f"Medic 3 transporting to Northside\n{script}").board()["Medic 5"] == meant
    assert Air().play(script).board()["Medic 5"] == "responding"


@pytest.mark.parametrize(
    ("clip", "statuses"),
    [
        (
            "Engine 4 in quarters. Medic 2, sick person, 9 Elm Street.",
            [("Engine 4", "in_quarters"), ("Medic 2", "dispatched")],
        ),
        ("Medic 2 on scene. Medic 2, the fall is at 9 Elm Street.", [("Medic 2", "on_scene")]),
        ("Engine 4 responding. Engine 4 on scene.", [("Engine 4", "responding"), ("Engine 4", "on_scene")]),
        ("Medic 2, no patient, available. Engine 4, call the station.", [("Medic 2", "available")]),
        ("Medic 2 clear. Metro from Engine 4, on scene.", [("Medic 2", "available"), ("Engine 4", "on_scene")]),
        ("Medic 2 on scene, sorry. Engine 4 is in service.", [("Medic 2", "on_scene"), ("Engine 4", "available")]),
        ("Medic 2. Engine 4, both en route.", [("Medic 2", "responding"), ("Engine 4", "responding")]),
    ],
)
def test_one_clip_can_hold_several_messages(clip, statuses):
    assert Air().play(clip).statuses() == statuses


@pytest.mark.parametrize(
    ("told", "meant"), [("the caller will meet you outside", "responding"), ("you can disregard", "available")]
)
def test_clear_in_answer_to_a_message_only_acknowledges_it(told, meant):
    air = Air().play(f"Engine 4 responding\n100 | Engine 4, {told}\nEngine 4 clear")
    assert air.board() == {"Engine 4": meant}
