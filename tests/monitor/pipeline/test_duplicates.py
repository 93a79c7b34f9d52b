"""Two recordings are one call only if their sound says so."""

import json
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.audio import RATE
from models.profile_files import load_profile
from monitor.api import read_log
from monitor.pipeline.cutter import cut_call
from monitor.pipeline.intake import Intake
from monitor.pipeline.recogniser import sound_of
from monitor.store.backlog import LIVE, Backlog
from monitor.store.log import Log
from recordings.audio_file import read_samples
from recordings.labels import read_label
from recordings.turns import SpeakerTurn, split_turns
from tests.commands import of_type, run
from tests.scripted import MAYDAY, PAGE, save_wav, voice

START = datetime(2026, 3, 14, 9, tzinfo=UTC)
SPOKEN = ["mayday", "engine-7-responding", "engine-7-on-scene", "medic-4-available", "firefighter-down"]


@cache
def clip(name):
    return read_samples(Path(__file__).parents[2] / "clips" / f"{name}.wav")


def calls(samples, *, talkgroup=1, second=0, radio=None, flag=False, turns=None, patches=()):
    return split_turns(
        samples,
        channel=f"tg {talkgroup}",
        start=START + timedelta(seconds=second),
        system="county",
        talkgroup=talkgroup,
        turns=turns or [SpeakerTurn(0, radio)],
        emergency=flag,
        origin="upload",
        patches=patches,
    )


class Saved:
    def __init__(self, folder, job=LIVE):
        self.log = Log(folder)
        self._intake = Intake(self.log, load_profile("plain"), Backlog(self.log, job))

    def offer(self, samples, **labels):
        return [self._intake.keep_cut(cut) for call in calls(samples, **labels) for cut in cut_call(call)][-1]


LABELS = st.fixed_dictionaries(
    {
        "talkgroup": st.integers(1, 2),
        "second": st.integers(0, 1),
        "radio": st.sampled_from([None, "7001", "7002"]),
        "flag": st.booleans(),
    }
)


@settings(max_examples=60)
@given(st.permutations(SPOKEN), LABELS, LABELS)
def test_other_words_are_another_call_whatever_the_labels_and_a_retry_is_none(tmp_path_factory, names, one, other):
    saved = Saved(tmp_path_factory.mktemp("log"))
    offers = [(clip(names[0]), one), (clip(names[1]), other)]
    kept = [saved.offer(samples, **labels) for samples, labels in offers]
    assert [each.fresh for each in kept] == [True, True]
    assert len({(each.transmission.channel, each.transmission.time) for each in kept}) == 2
    assert not any(saved.offer(samples, **labels).fresh for samples, labels in offers)


@settings(max_examples=25)
@given(st.sampled_from(SPOKEN), st.floats(0.2, 0.6), st.booleans(), st.sampled_from([LIVE, "replay"]))
def test_a_cut_copy_never_hides_the_whole_one_nor_is_added_after_it(tmp_path_factory, name, share, from_start, job):
    whole, saved = clip(name), Saved(tmp_path_factory.mktemp("log"), job)
    length = int(len(whole) * share)
    part = whole[:length] if from_start else whole[-length:]
    saved.offer(part, radio="7001")
    kept = saved.offer(whole, radio="7001")
    assert len(sound_of(saved.log, kept.transmission.id)) == len(whole)
    assert not saved.offer(part * 0.5, radio="7001", second=1).fresh


def test_a_copy_that_brings_the_emergency_flag_is_kept(tmp_path):
    saved = Saved(tmp_path)
    saved.offer(clip("mayday"), radio="7001")
    assert saved.offer(clip("mayday"), radio="7001", flag=True).fresh


def test_a_retry_is_known_after_retention_has_removed_the_sound(tmp_path):
    saved = Saved(tmp_path)
    saved.offer(clip("mayday"))
    for path in tmp_path.rglob("*.flac"):
        path.unlink()
    assert not saved.offer(clip("mayday")).fresh
    assert saved.offer(clip("medic-4-available")).fresh


def test_a_radio_that_is_named_late_does_not_split_its_call():
    [call] = calls(clip("mayday"), turns=[SpeakerTurn(0, "-1", time=START), SpeakerTurn(0.9, "7001")])
    assert (call.radio_id, call.time, len(call.samples)) == ("7001", START, len(clip("mayday")))


def test_a_nameless_speaker_before_a_pause_keeps_its_own_turn():
    sound = np.concatenate([clip("engine-7-responding"), np.zeros(RATE, np.float32), clip("mayday")])
    turns = [SpeakerTurn(0), SpeakerTurn(len(clip("engine-7-responding")) / RATE + 0.5, "7001")]
    assert [call.radio_id for call in calls(sound, turns=turns)] == [None, "7001"]


@pytest.mark.parametrize("tag", ['""Tac 2""', '"Tac "2", east"', r'"North\East"'])
def test_a_tag_with_no_escapes_loses_no_flag(tmp_path, tag):
    call = {"start_time": 1773514800, "talkgroup": 5, "talkgroup_tag": "TAG", "emergency": 1, "srcList": [{"src": 9}]}
    (tmp_path / "call.json").write_text(json.dumps(call, indent=1).replace('"TAG"', tag))
    label = read_label(tmp_path / "call.wav")
    assert (label.emergency, label.turns[0].radio_id, label.warning) == (True, "9", "")


@pytest.mark.parametrize("patch", ["P65001_TG[101,_102]", "P_65001 TG[101, 102] RA[77]", "P-65001-[101,-102]"])
def test_sdrtrunks_patch_names_give_every_talkgroup(patch):
    label = read_label(Path(f"20260314_090000County_Site_T-Control__TO_{patch}_FROM_7001.mp3"))
    assert (label.talkgroup, label.patches, label.turns[0].radio_id) == ("65001", ("101", "102"), "7001")


def test_a_patched_call_is_logged_once_and_found_under_each_talkgroup(tmp_path):
    for talkgroup, text, patched in ((101, MAYDAY, [101, 102]), (103, MAYDAY, []), (104, PAGE, [])):
        stem = tmp_path / "calls" / f"{talkgroup}-1773514800_851012500-call_1"
        stem.parent.mkdir(exist_ok=True)
        save_wav(stem.with_suffix(".wav"), voice(text, seed=len(text)))
        call = {"start_time": 1773514800, "talkgroup": talkgroup, "patched_talkgroups": patched}
        stem.with_suffix(".json").write_text(json.dumps(call | {"srcList": [{"src": len(text)}]}))
    assert run("process", tmp_path / "calls", "--data", tmp_path / "data").code == 0
    for channel, text in (("101", MAYDAY), ("102", MAYDAY), ("103", MAYDAY), ("104", PAGE)):
        assert [r["text"] for r in of_type(read_log(tmp_path / "data", channel=channel), "transmission")] == [text]
    assert len(of_type(read_log(tmp_path / "data"), "alert", kind="mayday")) == 1
