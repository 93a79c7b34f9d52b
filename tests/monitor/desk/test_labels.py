from dataclasses import replace

import pytest

from models.records import TransmissionRecord
from models.times import now
from models.traffic import Signal, Transmission
from monitor.desk.labels import remarks_on

LINE = TransmissionRecord.unheard(Transmission(time=now(), channel="dispatch", duration_s=1))


@pytest.mark.parametrize(
    ("fields", "remarks"),
    [
        ({"sound": "tones", "signals": (Signal("mdc1200", 0, 1),)}, ["radio signalling"]),
        ({"sound": "tones", "signals": (Signal("two_tone", 0, 1, (600, 900)),)}, ["two tone 600/900 Hz"]),
        ({"sound": "unreadable", "clip": "clips/a.flac"}, ["unreadable: listen to the clip"]),
        ({"sound": "unreadable", "note": "encrypted"}, ["unreadable", "encrypted"]),
        ({"text": "Copy", "note": "cut off or damaged", "late": True}, ["cut off or damaged", "arrived late"]),
        ({"text": "Copy"}, []),
    ],
)
def test_remarks_beside_a_transmission(fields, remarks):
    assert remarks_on(replace(LINE, **fields)) == remarks
