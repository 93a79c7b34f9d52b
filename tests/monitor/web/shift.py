"""A busy half hour of traffic, for the console's tests."""

from datetime import timedelta

from models.times import now
from tests.traffic import Radio

MAYDAY = "Mayday, mayday, mayday, Engine 7, trapped on the second floor, low on air."
SHIFT = [
    (0, "Dispatch, Engine 12 is out of service."),
    (20, "Medic 2 is in quarters."),
    (40, "Tanker 5 available."),
    (60, "Medic 4, respond to 88 Lake Road for chest pain."),
    (85, "Medic 4 responding."),
    (380, "Medic 4 on scene."),
    (600, "Engine 7, Engine 3, Ladder 1, Battalion 2, respond to 412 Maple Street for a structure fire."),
    (630, "Engine 7 responding."),
    (640, "Ladder 1 responding."),
    (655, "Battalion 2 responding."),
    (700, "Engine 3 responding."),
    (900, "Engine 7 on scene, two story wood frame, smoke showing, this is a working fire."),
    (960, "Battalion 2 on scene, establishing Maple command."),
    (1000, "Ladder 1 on scene."),
    (1100, "Medic 4 transporting to Memorial Hospital."),
    (1200, "Command from Engine 7, water on the fire.", "fireground"),
    (1260, "Ladder 1 to command, primary search complete.", "fireground"),
    (1500, "Engine 9, respond to 17 Quarry Lane for a fire alarm."),
]


def radio_of(data, minutes_ago=30, profile="plain"):
    return Radio(data, profile, start=now() - timedelta(minutes=minutes_ago), live=True)


def work(radio):
    for seconds, text, *channel in SHIFT:
        radio.say(seconds, text, *channel)
    radio.say(1700, "Engine 3 on scene.", unsure=True)
    radio.journal.advance(now())
