"""The learned model for calls for help, on the real text encoder. None of these lines is in its training."""

import pytest

from models.profile_files import load_profile
from parsers.learned import text_encoder
from parsers.learned.peril_model import find_peril
from parsers.parser import Parser
from tests.monitor.desk.air import Air

CRY = "Command, the ceiling is on top of me and I can't feel my legs"
ROUTINE = "Engine 4 is on scene of a two story frame with nothing showing, the owner is meeting us at the side door"


@pytest.fixture
def no_text_model(monkeypatch, tmp_path):
    monkeypatch.setattr(text_encoder, "folder", lambda: tmp_path / "model")
    text_encoder.load.cache_clear()
    yield tmp_path / "model"
    monkeypatch.undo()
    text_encoder.load.cache_clear()


def test_peril_scores_far_above_routine_talk():
    assert find_peril(CRY).log_odds > 2 > -2 > find_peril(ROUTINE).log_odds


def test_one_clause_of_peril_is_found_among_routine_ones():
    text = f"{ROUTINE}. {ROUTINE}. {CRY}. {ROUTINE}"
    found = find_peril(text)
    assert found.log_odds > 0.8
    assert {"ceiling", "legs"} & set(found.span.of(text).replace(".", "").split())


def test_it_alerts_with_a_reason_where_no_pattern_does():
    words = "Command, it all went black in here and my guy isn't with me anymore, I don't know which way is out"
    alert = Air().play(f"tac> {words}").one("alert")
    assert alert.kind == "distress"
    assert alert.reason


def test_a_page_about_a_patient_is_not_asked_about():
    assert Parser(load_profile()).parse("Medic 4, respond to 9 Ash Lane for a man who can't breathe").peril is None


def test_without_the_model_the_patterns_still_work(no_text_model):
    reading = Parser(load_profile()).parse("Command, firefighter down on the second floor")
    assert (reading.peril, [alert.kind for alert in reading.alerts]) == (None, ["distress"])


def test_a_damaged_model_is_a_missing_one(no_text_model):
    (no_text_model / "onnx").mkdir(parents=True)
    for name in ("tokenizer.json", "onnx/model_quantized.onnx"):
        (no_text_model / name).write_text("cut short")
    assert find_peril(CRY) is None
