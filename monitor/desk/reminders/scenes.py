"""`progress_report_due` and `ems_check_due`: scenes that have gone quiet."""

from monitor.desk.designators import is_one_of
from monitor.desk.incident_details import BENCHMARKS
from monitor.desk.reminders.base import Reminders, call_name
from monitor.desk.rules import longer_limit_of
from monitor.desk.state import Incident, seconds
from monitor.desk.turn import Turn

_SIZE_UP_S = 120.0  # a description this soon after arriving is the size-up, and not yet progress


class SceneReminders(Reminders):
    def hear(self, turn: Turn) -> None:
        if "progress_report_due" in self.limits:
            self._progress(turn)
        if "ems_check_due" in self.limits:
            self._crew_checks(turn)

    def _progress(self, turn: Turn) -> None:
        rule = "progress_report_due"
        for incident in {id(i): i for i in (turn.incident, *(r.incident for r in turn.reports)) if i}.values():
            record = incident.record
            reported = not turn.from_centre and not turn.is_page and _reports_progress(turn, incident)
            if record.state != "open":
                continue
            if self.procedure.progress_from == "box":
                if "box_struck_out" in record.times:
                    self.timers.cancel(rule, record.id, turn.time)
                elif turn.is_page and incident.box_requested and not incident.progress_timed:
                    incident.progress_timed = True
                    text = f"Another {{limit}} has passed on {call_name(incident)}. Tell command, and ask for a report."
                    self.start(turn.transmission, turn.incident, rule, record.id, text, repeats=True)
                elif reported:
                    self.timers.meet(rule, record.id, turn.time)
            elif reported or "cleared" in record.times:
                incident.progress_timed = True
                self.timers.cancel(rule, record.id, turn.time)
            elif not incident.progress_timed and self._brings_a_commander(turn, incident):
                incident.progress_timed = True
                text = f"No progress report from {call_name(incident)} in the {{limit}} since arrival. Ask for one."
                self.start(turn.transmission, turn.incident, rule, record.id, text, since=record.times.get("on_scene"))

    def _brings_a_commander(self, turn: Turn, incident: Incident) -> bool:
        """A medical crew on its own is looked after by `ems_check_due`."""
        arrivals = [r for r in turn.reports if r.incident is incident and r.status == "on_scene" and r.changed]
        checked = "ems_check_due" in self.limits and incident.fire is None
        return any(not (checked and self._is_medical(report.unit, report.department)) for report in arrivals)

    def _crew_checks(self, turn: Turn) -> None:
        rule = "ems_check_due"
        heard_from = [report.unit for report in turn.reports if report.changed]
        # "Ambulance 1, police are ten minutes out" is said to the crew, and shows nothing of how it is.
        is_told = turn.speaker_guessed and turn.said("centre_news") is not None
        if turn.voice and not turn.from_centre and not is_told and not turn.report("on_scene"):
            heard_from.append(turn.voice)
        for name in heard_from:
            self.timers.cancel(rule, name, turn.time)
        waiting = [report.unit for report in turn.reports if report.changed and report.status == "on_scene"]
        if turn.voice and turn.cue("call_checks"):
            waiting.append(turn.voice)
        for name in waiting:
            unit = self.board.unit(name, turn.time)
            if unit is None or unit.status != "on_scene":
                continue
            at_a_fire = turn.incident is not None and turn.incident.fire is not None
            if unit.wants_checks or (self._is_medical(name, unit.department) and not at_a_fire):
                limit = self.limits[rule] if unit.wants_checks else longer_limit_of(self.profile, rule)
                since = unit.since if limit and seconds(unit.since, turn.time) < limit.seconds / 2 else None
                text = f"{name} has been on scene for {{limit}} with no report. Call the crew."
                self.start(turn.transmission, turn.incident, rule, name, text, since=since, limit=limit, unit=name)

    def _is_medical(self, unit: str, department: str | None) -> bool:
        return is_one_of(self.procedure.ambulances + self.procedure.medical_members, unit, department)


def _reports_progress(turn: Turn, incident: Incident) -> bool:
    if turn.stated(*BENCHMARKS, "incident_over"):
        return True
    arrived = incident.record.times.get("on_scene")
    if turn.report("responding", "on_scene", "staged") or not turn.on_dispatch:
        return False
    if any(cue.mood != "question" for cue in turn.cues.get("progress_report", ())):
        return arrived is None or seconds(arrived, turn.time) > _SIZE_UP_S or not turn.said("size_up")
    if arrived is None or seconds(arrived, turn.time) <= _SIZE_UP_S:
        return False
    # A report may be in any words, so whatever the scene tells the centre at length is one, unless it is a request.
    first_there = [times.unit for times in incident.record.units if times.times.get("on_scene") == arrived]
    called = turn.reading.called
    from_the_scene = (turn.from_command or turn.voice in first_there) and (called is None or called.kind == "centre")
    at_length = from_the_scene and len(turn.rest("pleasantry")) >= 4 and not turn.said("request", "personal")
    return at_length or turn.said("size_up") is not None
