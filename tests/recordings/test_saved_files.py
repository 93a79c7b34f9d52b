"""Transcripts and lists, as people, Windows and spreadsheets save them."""

import codecs
import csv
import io
import json
import unicodedata
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from models import saved_text
from models.errors import WatchdeskError
from models.times import iso
from recordings.files import FileOptions, open_recording
from recordings.lists import RadioList, read_radio_names, read_roster, read_talkgroups
from recordings.transcript import read_transcript

DENVER = ZoneInfo("America/Denver")


def transcript(path, **options):
    read = read_transcript(path, FileOptions(zone=DENVER, **options))
    if read.fault:
        raise WatchdeskError(read.fault)
    return [(iso(line.transmission.time), line.transmission.channel, line.hearing.text) for line in read.lines]


def radios(path):
    return [read_radio_names(path).of(radio) for radio in ("4021", "5012", "9")]


KINDS = {
    "transcript": (
        [
            ["time", "channel", "text"],
            ["2026-03-14 09:00:05", "dispatch", "Dispatch, Engine 7 responding"],
            ["2026-03-14 09:04:10", "Tac 2", "Medic 4 at the Cañon café"],
        ],
        transcript,
        [
            ("2026-03-14T09:00:05-06:00", "dispatch", "Dispatch, Engine 7 responding"),
            ("2026-03-14T09:04:10-06:00", "Tac 2", "Medic 4 at the Cañon café"),
        ],
    ),
    "roster": (
        [["unit", "department", "radio id"], ["Engine 7", "Cañon", "4021 4022"], ["2211", "Falcon", "77"]],
        read_roster,
        RadioList(
            ("Cañon Engine 7", "2211"),
            {"4021": "Cañon Engine 7", "4022": "Cañon Engine 7", "77": "2211"},
            ("Cañon", "Falcon"),
        ),
    ),
    "talkgroups": (
        [["Decimal", "Alpha Tag", "Description"], ["101", "Cañon Fire", "North, east"], ["41003", "", "Tactical"]],
        read_talkgroups,
        {"101": "Cañon Fire", "41003": "Tactical"},
    ),
    "units": ([["4021", "Cañon Medic 4"], [r"50(\d\d)", "Truck $1"]], radios, ["Cañon Medic 4", "Truck 12", None]),
}


def table(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def headed(rows, change):
    return rows if rows[0][0].isdecimal() else [list(map(change, rows[0])), *rows[1:]]


FORMS = {
    **{
        name: lambda rows, name=name: table(rows).encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", table(rows)),
    "CRLF": lambda rows: table(rows, lineterminator="\r\n"),
    "CR": lambda rows: table(rows, lineterminator="\r"),
    "semicolons": lambda rows: table(rows, delimiter=";"),
    "tabs": lambda rows: table(rows, delimiter="\t"),
    "declared separator": lambda rows: "sep=;\n" + table(rows, delimiter=";"),
    "all quoted": lambda rows: table(rows, quoting=csv.QUOTE_ALL),
    "padded": lambda rows: table([[f" {cell}\u00a0" for cell in row] for row in rows]),
    "capitals": lambda rows: table(headed(rows, str.upper)),
    "blank rows": lambda rows: "\n" + table(rows).replace("\n", "\n,,\n\n"),
    "title": lambda rows: "County radio list 2026,,\n\n" + table(rows),
    "spare columns": lambda rows: table([[*row, "", ""] for row in rows]),
    "comments": lambda rows: table(rows).replace("\n", '\n# "checked, twice\n'),
    "copied from a chat": lambda rows: f"```csv\n{table(rows)}```\n",
    "copied from a terminal": lambda rows: table(rows).replace("Cañon", "\x1b[32mCañon\x1b[0m"),
    "power cut": lambda rows: table(rows).replace("\n", "\n\0\0\0", 1) + "\0" * 9,
    "DOS ending": lambda rows: table(rows) + "\x1a",
}


@pytest.fixture
def save(tmp_path):
    def write(content, name="file.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_form_reads_like_a_clean_file(save, kind, form):
    rows, read, expected = KINDS[kind]
    assert read(save(FORMS[form](rows))) == expected


def test_a_byte_from_an_older_program_does_not_spoil_its_line(save):
    assert saved_text.read_text(save("Cañon caf".encode() + b"\xe9\n\x93hi\x94")) == "Cañon café\n\u201chi\u201d"


@pytest.mark.parametrize(
    "written",
    [
        "2026-03-14T09:00:05-06:00",
        "2026-03-14T15:00:05Z",
        "2026-03-14 11:00:05 EDT",
        "2026-03-14 10:00:05 UTC-5",
        "2026/03/14 09:00:05",
        "3/14/2026 9:00:05 AM",
        "3/14/26 9:00:05 a.m.",
        "14.03.2026 09:00:05",
        "14-Mar-2026 09:00:05",
        "Saturday, March 14th, 2026 at 9:00:05 am",
        "20260314090005",
        "1773500405",
        "1773500405000",
        "46095.37505787",
    ],
)
def test_each_spelling_of_a_time(save, written):
    ((time, _, _),) = transcript(save(table([["time", "text"], [written, "x"]])))
    assert datetime.fromisoformat(time) == datetime.fromisoformat("2026-03-14T15:00:05Z")


def test_an_ambiguous_date_is_named_unless_the_file_or_the_user_settles_it(save):
    path = save("time,text\n03/04/2026 09:00,one\n")
    with pytest.raises(WatchdeskError, match=r"line 2: '03/04/2026 09:00' could have the month or the day first"):
        transcript(path)
    assert transcript(path, date_order="dmy")[0][0].startswith("2026-04-03")
    assert transcript(path, date_order="mdy")[0][0].startswith("2026-03-04")
    assert transcript(save("time,text\n03/04/2026 09:00,one\n13/04/2026 09:00,two\n"))[0][0].startswith("2026-04-03")


def test_times_of_day_need_a_date_and_run_past_midnight(save):
    path = save("time,text\n23:59:00,one\n00:01:00,two\n")
    with pytest.raises(WatchdeskError, match="--start"):
        transcript(path)
    times = [time for time, _, _ in transcript(path, start=datetime(2026, 3, 14, tzinfo=DENVER))]
    assert times == ["2026-03-14T23:59:00-06:00", "2026-03-15T00:01:00-06:00"]
    assert transcript(save("Date,Time,Text\n3/14/2026,905,one\n"))[0][0] == "2026-03-14T09:05:00-06:00"


def test_the_repeated_hour_of_daylight_saving_keeps_the_files_order(save):
    read = transcript(save("time,text\n2026-11-01 01:50,one\n2026-11-01 01:10,two\n"))
    assert [time for time, _, _ in read] == ["2026-11-01T01:50:00-06:00", "2026-11-01T01:10:00-07:00"]


OBJECTS = [dict(zip(KINDS["transcript"][0][0], row, strict=True)) for row in KINDS["transcript"][0][1:]]
LINES = "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in OBJECTS)


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        codecs.BOM_UTF16_LE + LINES.replace("\n", "\r\n\r\n").encode("utf-16-le"),
        LINES.replace('"time"', '"Time"').replace('"dispatch"', '"DISPATCH"'),
        LINES.replace("}", ",}"),
        f"```json\n{LINES}```",
        json.dumps(OBJECTS, indent=2),
        LINES + '{"type": "status", "time": "2026-03-14T09:00:05", "unit": "Engine 7"}',
    ],
    ids=["clean", "Notepad", "capitals", "last comma", "chat", "list", "Watchdesk's own output"],
)
def test_json_in_every_form_is_the_same_traffic_as_csv(save, content):
    path, options = save(content, "file.jsonl"), FileOptions(zone=DENVER)
    assert transcript(path) == KINDS["transcript"][2]
    keys = [
        [line.key for line in read_transcript(p, options).lines] for p in (path, save(table(KINDS["transcript"][0])))
    ]
    assert keys[0] == keys[1]


def test_json_lines_with_no_lines_is_a_quiet_period(save):
    recording = open_recording(save("", "quiet.jsonl"), FileOptions())
    assert (list(recording.read()), ["is empty" in warning for warning in recording.warnings]) == ([], [True])


def test_one_bad_row_is_named_and_the_rest_are_read(save):
    text = 'time,text\n2026-03-14 09:00,"Mayday\nsoon,two\n2026-03-14 09:02,Engine 7, on scene, nothing showing\n'
    read = read_transcript(save(text), FileOptions())
    assert [line.hearing.text for line in read.lines] == ["Mayday", "Engine 7, on scene, nothing showing"]
    assert "line 3: 'soon' is not a date" in read.fault


@pytest.mark.parametrize(("cell", "seconds"), [("2.5", 2.5), ("2,5", 2.5), ("0:02.5", 2.5), ("\uff12.\uff15 s", 2.5)])
def test_each_spelling_of_a_length(save, cell, seconds):
    path = save(f"time;duration;text\n2026-03-14 09:00;{cell};x\n")
    assert read_transcript(path, FileOptions()).lines[0].transmission.duration_s == seconds


@pytest.mark.parametrize("cell", ["41003", "041003", "41003.0", '"41,003"', "4.1003E+04", '"=""41003"""', "'41003"])
def test_each_spelling_of_a_number(save, cell):
    assert read_talkgroups(save(f"Decimal,Alpha Tag\n{cell},Fire\n")) == {"41003": "Fire"}


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (transcript, "", "is empty"),
        (transcript, "time,text\n", "has no rows"),
        (transcript, "when,what\n1,2\n", "no header row names `time` and `text`"),
        (transcript, "time,text\n2026-03-14,x\n", "no time of day"),
        (transcript, "time,text\n2026-03-14 09:00 XYZ,x\n", "unknown time zone XYZ"),
        (transcript, "time,text\n2026-03-14 09:00," + "x" * 10_001, "over the limit of 10,000"),
        (transcript, bytes(range(256)), "not a text file"),
        (read_roster, "unit,radio\nE1,7\nE2,7\n", "line 3: radio 7 belongs to both E1 and E2"),
        (read_roster, "unit,radio\nE1,1.41E+06\n", "'1.41E+06' is not a radio ID"),
        (read_talkgroups, "Decimal,Alpha Tag\n#REF!,Fire\n1,EMS\n", "line 2: '#REF!' is not a talkgroup number"),
        (read_radio_names, "1.41E+06,Engine 1\n", "a spreadsheet has rounded"),
        (read_radio_names, "40(,Engine 1\n", "not a regular expression"),
        (read_radio_names, "40..,Engine $1\n", "uses a group"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_is_named(save, read, content, message):
    with pytest.raises(WatchdeskError) as refusal:
        read(save(content))
    assert message in str(refusal.value)


def test_a_file_past_the_limit_is_refused_unread(save, monkeypatch):
    monkeypatch.setattr(saved_text, "MAX_TEXT_BYTES", 10)
    with pytest.raises(WatchdeskError, match="over the limit"):
        saved_text.read_text(save("x" * 11))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=300)
@given(
    st.sampled_from(list(KINDS)), st.integers(0, 150), st.integers(0, 9), st.binary(max_size=4) | st.text(max_size=4)
)
def test_any_slip_is_read_or_refused_in_one_line(save, kind, at, length, slip):
    rows, read, _ = KINDS[kind]
    data, fault = table(rows).encode(), ""
    try:
        read(save(data[:at] + (slip.encode() if isinstance(slip, str) else slip) + data[at + length :]))
    except WatchdeskError as error:
        fault = str(error)
    assert "\n" not in fault
