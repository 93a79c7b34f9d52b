"""The public identifiers that records, profiles and the API share."""

from typing import Literal, get_args

Status = Literal[
    "dispatched",
    "acknowledged",
    "responding",
    "staged",
    "on_scene",
    "transporting",
    "at_hospital",
    "available",
    "returning",
    "in_quarters",
    "out_of_service",
    "en_route",
]
EmergencyKind = Literal[
    "mayday", "code20", "emergency_traffic", "evacuate", "air_priority", "distress", "emergency_button"
]
NoticeKind = Literal["working_fire", "greater_alarm", "hazard", "watch_word"]
AlertKind = Literal[EmergencyKind, NoticeKind]
Level = Literal["emergency", "possible", "notice"]
Priority = Literal["emergency", "priority", "routine"]
Severity = Literal["coaching", "violation", "misuse"]
ChannelRole = Literal["dispatch", "tactical"]
Sound = Literal["speech", "tones", "static", "unreadable"]

# "air": stated by a clock, a recorder or the user. "guessed": the gaps are true but the start is not known.
# "none": the source keeps no air time, so even the gaps mean nothing.
TimeBasis = Literal["air", "guessed", "none"]

SYSTEM = "system"  # the channel of a source record that is about Watchdesk itself
LARGEST_ID = 2**63 - 1  # SQLite holds no larger number

STATUSES: tuple[Status, ...] = get_args(Status)
EMERGENCY_KINDS: tuple[EmergencyKind, ...] = get_args(EmergencyKind)
ALERT_KINDS: tuple[AlertKind, ...] = get_args(AlertKind)
LEVEL_RANK: dict[Level, int] = {"notice": 0, "possible": 1, "emergency": 2}

# The name of the upload route, as a source.
UPLOAD = "upload"
Engine = Literal["watchdesk", "faster-whisper"]
