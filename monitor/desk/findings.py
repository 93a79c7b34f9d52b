"""Running a profile's checks on a transmission, and writing down what they find."""

from models.profile import Profile
from models.records import FindingRecord
from monitor.desk.checks import CHECKS, awaited
from monitor.desk.checks.fault import Fault, Setting
from monitor.desk.output import DeskOutput
from monitor.desk.rules import FINDINGS, applies, limit_of, longer_limit_of
from monitor.desk.state import State, Timer
from monitor.desk.timers import Timers, later
from monitor.desk.turn import Turn

# Nobody is coached on how they called for help, except where an agency prescribes the words.
_OF_EMERGENCY_CALLS = ("mayday_format", "long_transmission", "open_mic")
_UNSURE = " The recogniser was unsure of these words: listen before relying on this."


class Findings:
    def __init__(self, profile: Profile, state: State, output: DeskOutput, timers: Timers) -> None:
        self._output = output
        self._timers = timers
        self._sections = {name: rule.section for name, rule in profile.rules.items()}
        self._settings = {
            rule: Setting(profile.procedure, state, limit_of(profile, rule), longer_limit_of(profile, rule))
            for rule in FINDINGS
            if applies(profile, rule)
        }

    def hear(self, turn: Turn) -> None:
        awaited.settle(turn, self._timers)
        calls_for_help, timed = turn.urgent, turn.timed
        for rule, setting in self._settings.items():
            if (not timed and FINDINGS[rule].needs_air_times) or (calls_for_help and rule not in _OF_EMERGENCY_CALLS):
                continue
            if fault := CHECKS[rule](turn, setting):
                record = self._record(turn, rule, fault)
                if fault.awaits is None or setting.limit is None:
                    self._output.put(record)
                    continue
                timer = Timer(
                    rule=rule,
                    subject=str(turn.transmission.id),
                    started=turn.time,
                    due=later(turn.end, setting.limit.seconds),
                    channel=turn.transmission.channel,
                    unit=turn.voice or fault.unit,
                    finding=record,
                    gist=fault.awaits,
                )
                self._timers.start(timer)

    def _record(self, turn: Turn, rule: str, fault: Fault) -> FindingRecord:
        # Whoever is only probably the speaker is not named in a finding.
        speaker = turn.speaker if turn.speaker_sure and not turn.speaker_guessed else None
        unit = None if fault.of_centre or turn.from_centre else fault.unit or speaker
        department = next((report.department for report in turn.reports if report.unit == unit), turn.department)
        unsure = fault.unsure or (fault.from_words and turn.doubted(fault.span))
        severity = FINDINGS[rule].severity
        assert severity is not None
        return FindingRecord(
            id=f"{turn.transmission.id}:{rule}",
            time=turn.time,
            transmission=turn.transmission.id,
            channel=turn.transmission.channel,
            rule=rule,
            severity=severity,
            unit=unit,
            department=department if unit else None,
            incident=turn.incident.record.id if turn.incident else None,
            words=turn.words(fault.span),
            section=self._sections[rule],
            explanation=fault.explanation + (_UNSURE if unsure else ""),
            better=fault.better,
            unsure=unsure,
        )
