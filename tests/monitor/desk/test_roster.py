"""Units are spelt as the roster spells them, and a stranger waits for a second sign."""

import pytest

from tests.monitor.desk.air import Air, bundled

ROSTER = ("E9", "Medic 47-1", "9A71", "Battalion 42", "Squad 4", "318M", "Tower Ladder 33")


def listed(**more):
    return Air(bundled("plain").model_copy(update={"roster": ROSTER} | more))


@pytest.mark.parametrize(
    ("heard", "unit"),
    [
        ("Engine 9", "E9"),
        ("E9", "E9"),
        ("e-9", "E9"),
        ("Medic 47-1", "Medic 47-1"),
        ("Medic 471", "Medic 47-1"),
        ("medic forty-seven one", "Medic 47-1"),
        ("9A71", "9A71"),
        ("nine adam seventy-one", "9A71"),
        ("9 Alpha 71", "9A71"),
        ("Italian 42", "Battalion 42"),
        ("BC42", "Battalion 42"),
        ("SQ4", "Squad 4"),
        ("TL33", "Tower Ladder 33"),
        ("318 Mike", "318M"),
        ("42", "Battalion 42"),
    ],
)
def test_a_unit_is_spelt_as_the_roster_spells_it(heard, unit):
    assert listed().play(f"{heard} is on scene").statuses() == [(unit, "on_scene")]


def test_an_alias_is_its_unit():
    air = listed(aliases={"Squad 4": ("Big Red",)}).play("Big Red is responding")
    assert air.statuses() == [("Squad 4", "responding")]


def test_a_stranger_is_for_review_until_it_is_heard_again():
    air = listed().play("Engine 77 responding")
    assert (air.statuses(), air.statuses(review=True)) == ([], [("Engine 77", "responding")])
    assert air.play("120 | Engine 77 on scene").statuses() == [("Engine 77", "on_scene")]


@pytest.mark.parametrize(
    "script",
    [
        "Engine 77, respond to 4 Elm Street for a fall\nEngine 77 responding",
        "Engine 77 responding. Engine 77 is responding, 1402.",
    ],
)
def test_a_stranger_that_is_paged_or_read_back_is_sure(script):
    assert ("Engine 77", "responding") in listed().play(script).statuses()


@pytest.mark.parametrize(
    "words",
    ["Squad 4, respond to 12 Elm Street, apartment E9, for a fall", "Squad 4 to a fall, grid 42, at 471 Elm Street"],
)
def test_an_apartment_a_grid_and_a_house_number_are_no_units(words):
    assert listed().play(words).statuses() == [("Squad 4", "dispatched")]


def test_without_a_roster_shorthand_is_the_unit_on_the_board():
    air = Air().play("Ambulance 422, respond to 4 Elm Street for a fall\nAM422 is on scene")
    assert air.board() == {"Ambulance 422": "on_scene"}
