"""A status reads the same whatever a crew says before it and after it."""

import random

import pytest

from models.profile_files import load_profile
from parsers.parser import parser_for
from tests.parsers.labelled import unpunctuated

UNITS = {
    "Engine 7": "Engine 7",
    "Medic sixty-one": "Medic 61",
    "Tower Ladder 4": "Tower Ladder 4",
    "Ambulance 2-1": "Ambulance 21",
    "Battalion one": "Battalion 1",
    "Rescue 214": "Rescue 214",
    "Truck 10": "Truck 10",
    "Squad 1822": "Squad 1822",
}
BEFORE = """
    |Dispatch,|Dispatch from|Riverton,|Riverton|County, this is|Okay,|Yeah,|Fire Alarm from|Go ahead.|Copy,|10-4,
    |Received,|Thank you.|Good morning Central,|And dispatch,|Be advised,|For the log,|Sorry,|Last unit, say again?
    |Control,|Oak Park|You can show|Go ahead and put|Please mark|1412.|Station 3,|All right, thanks.|Main,|Correct.
    |No problem.|Negative,
"""
BETWEEN = """
    {},|{}|{} is|{}'s|{}, we're|{} will be|{} is now|{}, show us|{}, you're|{}.|{}, we'll be|{}'s going to be|{}, I'm
    |{} to dispatch, we are|{}, you can show us|{}. Go ahead.|{}. Go ahead, {}. We're|{}, uh,|{} is also|{}, {}
    |{} copies,
"""
STATUSES = {
    "responding": "responding|en route|in route|enroute|on the way|responding to Elm Street|en route to 40 Elm Street",
    "on_scene": "on scene|on the scene|on location|arriving|at scene|on scene at 40 Elm Street|unseen",
    "staged": "staged|staging|staged at Oak and Fifth",
    "available": "available|in service|back in service|clear of the scene|clear and available",
    "returning": "returning|returning to quarters|clear and returning|headed back|available, returning",
    "in_quarters": "in quarters|back in quarters|back at the station|available in quarters",
    "out_of_service": "out of service",
}
AFTER = """
    ||Thank you.|Thanks.|Copy.|Received.|10-4.|14:02.|1402 hours.|Time is 9:15.|Okay.|Go ahead.|Nothing showing.
    |No injuries.|Do you have a callback number?|Can you repeat the address?|Is PD on scene?|We'll advise.
    |What's the cross street?|Police are on scene.|Have a good night.|We'll call you later.|Two story frame.
    |Three on board.|The gas company is en route.|Can I get my times?|Did you copy?|Very good.|Message received.
    |We have a crew of four.|The road is clear.|Negative on the tow.|Let me know if you need anything.|Bye.|Clear.
    |I'll be on portable.|Switching to Tac 2.|Patient refused.
"""


def choices(text):
    return [choice.strip() for choice in text.strip().split("|")]


def sentences(count):
    chance = random.Random(7)
    for _ in range(count):
        spoken, unit = chance.choice(list(UNITS.items()))
        status, wordings = chance.choice(list(STATUSES.items()))
        before, between, wording, after = (chance.choice(choices(part)) for part in (BEFORE, BETWEEN, wordings, AFTER))
        yield f"{before} {between.replace('{}', spoken)} {wording}. {after}".strip(), [(unit, status)]


@pytest.mark.parametrize("written", [str, str.upper, unpunctuated])
def test_a_status_survives_the_words_around_it(written):
    parser = parser_for(load_profile("plain"))
    wrong = []
    for text, meant in sentences(2000):
        reports = parser.parse(written(text)).statuses
        found = [(report.unit and report.unit.name, report.status) for report in reports if not report.only_after]
        if found != meant:
            wrong.append((written(text), found))
    assert wrong == []
