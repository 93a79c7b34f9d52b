"""The alert policy's invariants that concern words, over any traffic. No input is filtered out.

The other two, about storage and about copies of a call, are in `tests/monitor/pipeline`.
"""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.names import LEVEL_RANK
from models.traffic import Hearing, Span, Spot
from tests.monitor.desk.air import Air
from tests.monitor.desk.test_properties import ANY_TRAFFIC, LINES, run
from tests.parsers.test_properties import any_text

FIRST = """
    tac1> Mayday, mayday, mayday, Engine 41, second floor, trapped by a collapse
    tac1> Engine 41, Command, copy your Mayday, RIT is on the way
"""
CHANNELS = st.sampled_from(["tac1", "tac2", "dispatch"])
OTHER_CREWS = st.builds("{} {}".format, st.sampled_from(["Truck", "Ladder", "Squad", "Medic"]), st.integers(60, 99))
PERILS = st.sampled_from(["", "out of air", "fell through the floor", "lost in the attic", "trapped by a collapse"])
CALLS = st.sampled_from(
    [
        "Mayday, mayday, mayday, {crew}, {peril}",
        "{crew}, mayday, {peril}",
        "Command from {crew}, mayday mayday, {peril}",
        "Mayday firefighter down, {crew}, {peril}",
        "Command, {crew}, copy the Mayday, I have a firefighter down on the roof, {peril}",
    ]
)
ENDINGS = ["the Mayday is cleared", "resume normal traffic", "cancel the Mayday", "the Mayday is over"]
NOT_YET = ["is {}?", "when he is out we will say {}", "do not say {} yet", "if you find him, {}", "stand by for {}"]


def sounding(air):
    return [e for e in air.all("emergency") if (e.level, e.acknowledged, e.part_of) == ("emergency", None, None)]


@settings(max_examples=300)
@given(any_text, st.sampled_from(["mayday", "emergency traffic", "firefighter trapped"]), any_text, st.booleans())
def test_doubt_lowers_an_alert_and_never_removes_it(before, phrase, after, everything):
    text = f"{before}. {phrase}. {after}"
    doubt = Span(0, len(text)) if everything else Span(len(before), len(before) + len(phrase))
    plain = {alert.kind for alert in Air().say(text) if alert.type == "alert" and alert.level != "notice"}
    air = Air()
    doubted = air.desk.hear(air.transmission(), Hearing(text=text, doubts=(doubt,), model="small"))
    assert plain <= {record.kind for record in doubted if record.type == "alert" and record.reason}


@settings(max_examples=200)
@given(
    ANY_TRAFFIC,
    any_text,
    st.sampled_from(["mayday", "evacuate", "distress"]),
    st.sampled_from(["possible", "emergency"]),
)
def test_no_words_take_away_what_the_spotter_sounded(case, words, kind, level):
    air, _ = run(*case)
    transmission = air.transmission()
    air.keep(air.desk.spot(transmission, (Spot(kind, level, kind, 0.9),)))
    air.keep(air.desk.hear(transmission, Hearing(text=words, model="small")))
    alert = air.records["alert", f"{transmission.id}:{kind}"]
    assert LEVEL_RANK[alert.level] >= LEVEL_RANK[level]
    assert not alert.repeat


@settings(max_examples=300)
@given(CALLS, OTHER_CREWS, PERILS, CHANNELS, st.integers(1, 900), st.booleans())
def test_another_crews_call_sounds_by_itself(call, crew, peril, channel, gap_s, acknowledged):
    air = Air().play(FIRST)
    if acknowledged:
        air.act("acknowledge", 1)
    air.say(call.format(crew=crew, peril=peril), air.clock + gap_s, channel=channel)
    [second] = [emergency for emergency in sounding(air) if emergency.id != 1]
    assert second.unit == crew


@settings(max_examples=100)
@given(ANY_TRAFFIC, st.data())
def test_one_press_acknowledges_one_emergency_and_no_traffic_does(case, data):
    name, steps = case
    air, _ = run(name, [(*step[:3], step[3].replace("release", "plain")) for step in steps])
    air.play(FIRST).say("Mayday, mayday, mayday, Truck 77, out of air", channel="tac2")
    assert not any(emergency.acknowledged for emergency in air.all("emergency"))
    before = sounding(air)
    chosen = data.draw(st.sampled_from(before[-2:]))
    air.act("acknowledge", chosen.id)
    assert sounding(air) == [emergency for emergency in before if emergency.id != chosen.id]
    for line in data.draw(st.lists(st.sampled_from(LINES[name]), max_size=8)):
        air.say(line, channel="tac1")
    assert [e.id for e in air.all("emergency") if e.acknowledged and e.part_of is None] == [chosen.id]


@settings(max_examples=400)
@given(any_text, CHANNELS)
def test_an_emergency_ends_only_at_words_that_say_so(words, channel):
    air = Air().play(FIRST)
    air.say(words, channel=channel)
    said = {cue.name for cue in air.desk._parser.parse(words).cues if cue.mood in ("stated", "order")}
    says_so = said & {"emergency_over", "normal_traffic", "back_to_normal"}
    assert says_so or air.records["emergency", 1].state == "open"


@settings(max_examples=200)
@given(st.sampled_from(ENDINGS), OTHER_CREWS, CHANNELS)
def test_another_crew_cannot_end_an_emergency(ending, crew, channel):
    air = Air().play(FIRST)
    air.say(f"Dispatch from {crew}, {ending}", channel=channel)
    assert air.records["emergency", 1].state == "open"


@pytest.mark.parametrize("ending", ENDINGS)
def test_command_ends_it_by_stating_it_and_not_by_planning_it(ending):
    air = Air().play(FIRST)
    for frame in NOT_YET:
        air.say(f"Command to all units, {frame.format(ending)}", channel="tac1")
        assert air.records["emergency", 1].state == "open", frame
    air.say(f"Command to all units, {ending}", channel="tac1")
    assert air.records["emergency", 1].state == "released"


@pytest.mark.parametrize(
    "routine",
    [
        "dispatch> Medic 7 en route to General with one, routine traffic",
        "tac1> Engine 9, pump pressure is back to normal",
        "tac1> Command, his breathing is going back to normal",
        "tac1> Command to all units, we'll clear the Mayday once he is out",
        "tac2> Birch Lane Command to all units, resume normal traffic",
    ],
)
def test_routine_words_end_nothing(routine):
    assert Air().play(FIRST).play(routine).records["emergency", 1].state == "open"


@pytest.mark.parametrize(
    "call",
    [
        "Firefighter down here by the back stairs",
        "Firefighter down at the top of the landing",
        "We have a firefighter down by the pump panel",
        "Mayday mayday mayday, this is no drill",
        "Mayday mayday mayday, the drill went through my hand",
    ],
)
def test_a_plain_call_sounds_and_says_why(call):
    air = Air().play(f"tac1> {call}")
    [emergency] = sounding(air)
    assert "was said" in emergency.reason


def test_a_declared_drill_chimes_and_says_why():
    alert = Air().play("This is a drill. Mayday, mayday, mayday, Engine 4").one("alert")
    assert (alert.level, "drill" in alert.reason) == ("possible", True)


def test_a_caller_who_calls_again_after_an_acknowledgement_sounds_again():
    air = Air().play(FIRST)
    air.act("acknowledge", 1)
    air.say("Mayday, mayday, mayday, Engine 41, we are out of air", 200, channel="tac1")
    assert [emergency.unit for emergency in sounding(air)] == ["Engine 41"]


def test_crews_that_report_par_unasked_are_counted():
    air = Air().play("""
        Engine 4, Truck 2, Squad 8, respond to 6 Kiln Road for a house fire
        Engine 4 on scene
        Truck 2 on scene
        Squad 8 on scene
        300 | tac> Command to all units, evacuate the building, evacuate the building
        tac> Command, Engine 4 is out, we have PAR
        tac> Truck 2 has PAR
    """)
    roll = air.one("emergency").roll_call
    assert (roll.answered, roll.waiting) == (("Engine 4", "Truck 2"), ("Squad 8",))
