"""A transmission's priority, after Capital Fire Mutual Aid 3.e to 3.g."""

from models.names import EMERGENCY_KINDS, Priority
from monitor.desk.incident_details import BENCHMARKS
from monitor.desk.state import COMMITTED
from monitor.desk.turn import Turn

_OF_THE_ROLL = ("roll_call", "roll_call_answer")


def priority_of(turn: Turn) -> Priority:
    if any(alert.kind in EMERGENCY_KINDS and alert.level == "emergency" for alert in turn.alerts):
        return "emergency"
    in_trouble = [emergency.record.unit for emergency in turn.air_priority if emergency.record.unit]
    if turn.air_priority and (turn.voice in in_trouble or set(in_trouble) & set(turn.units) or turn.answered):
        return "emergency"
    if turn.air_priority and turn.cue("rescue_traffic", "rescue_team", "third_person"):
        return "emergency"
    if turn.is_page or turn.toned or any(alert.kind != "watch_word" for alert in turn.alerts):
        return "priority"
    if turn.report(*COMMITTED) or any(report.status in COMMITTED for report in turn.reading.statuses):
        return "priority"
    if turn.cue("asks_resources", "asks_helicopter", "asks_police", "breakdown", *_OF_THE_ROLL, *BENCHMARKS):
        return "priority"
    # The page may have gone unheard, and a report to the centre is no less one for that.
    from_a_scene = turn.incident or (turn.on_dispatch and turn.voice and not turn.speaker_guessed)
    return "priority" if from_a_scene and turn.said("size_up", "progress_report") else "routine"
