"""What a dispatcher knows from the traffic that came before."""

from tests.monitor.desk.air import Air

PAGE = "Engine 5, Engine 6 and Battalion 1, respond to 40 Pine Avenue for a fire alarm\nBattalion 1 on scene\n"


def test_everyone_else_is_sent_back_but_not_the_unit_that_stays():
    board = Air().play(PAGE + "Dispatch from Battalion 1, return everyone else, Engine 5 will handle").board()
    assert (board["Engine 5"], board["Engine 6"]) == ("dispatched", "returning")


def test_a_second_page_leaves_an_arrived_unit_alone():
    air = Air().play("""
        Medic 4 and Battalion 2, to a crash, at Route 9 and Ash Lane
        Battalion 2 on scene, 9 command
        Dispatch from 9 Command. Sending Medic 6. Medic 4, Medic 6 and Battalion 2, to a crash, at Route 9 and Ash Lane
    """)
    assert air.board() == {"Medic 4": "dispatched", "Battalion 2": "on_scene", "Medic 6": "dispatched"}
    assert len(air.all("incident")) == 1


def test_an_address_corrected_on_the_air_corrects_the_incident():
    air = Air().play(PAGE + "Dispatch from Battalion 1, the correct address is 44 Pine Avenue")
    assert air.one("incident").address == "44 Pine Avenue"


def test_a_unit_that_command_asked_for_joins_its_incident():
    air = Air().play(
        "Medic 1, respond to 2 Oak Street for a fall\n"
        + PAGE
        + "Dispatch from Battalion 1, send me Truck 7\n200 | Truck 7 responding"
    )
    incidents = {status.unit: status.incident for status in air.all("status")}
    assert incidents["Truck 7"] == incidents["Battalion 1"] != incidents["Medic 1"]


def test_a_status_belongs_to_the_caller_across_the_go_ahead():
    air = Air().play("Dispatch from Medic 3\nMedic 3, go ahead\nWe are back in quarters")
    assert air.statuses() == [("Medic 3", "in_quarters")]


def test_a_sentence_cut_in_two_is_one_report():
    assert Air().play("0+1 | Dispatch, Engine 8\n1+1 | is on scene").statuses() == [("Engine 8", "on_scene")]


def test_innocent_words_bring_no_finding_or_notice():
    air = Air().play("""
        Truck 9 on scene, two story frame, nothing evident, we'll be investigating
        Medic 3, Palm Beach, can you ask Engine 6 whether that is the same call
        Hell, Engine 4, go ahead
        Command to Dispatch, releasing all third alarm companies
    """)
    assert air.all("finding") + air.all("alert") == []
