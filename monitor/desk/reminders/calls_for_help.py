"""`emergency_unanswered` and `par_due`: what must follow a call for help."""

from models.records import EmergencyRecord
from models.traffic import Transmission
from monitor.desk.reminders.base import Reminders
from monitor.desk.roll_call import same_scene
from monitor.desk.timers import later
from monitor.desk.turn import Turn


class EmergencyReminders(Reminders):
    def hear(self, turn: Turn) -> None:
        for emergency in turn.answered:
            self.timers.cancel("emergency_unanswered", emergency.record.id, turn.time)
        # "Engine 4, PAR" is the question or its answer. Either way the roll is being called.
        calls_the_roll = bool(turn.cue("roll_call") or turn.decided("roll_call_answer", "speaks_of_the_roll"))
        if calls_the_roll:
            for record in self._awaiting_a_roll():
                if same_scene(turn, record):
                    self.timers.cancel("par_due", record.id, turn.time)
        if new := turn.declared or turn.confirmed:
            self.declared(turn.transmission, new.record, roll_called=calls_the_roll)

    def declared(self, transmission: Transmission, record: EmergencyRecord, *, roll_called: bool = False) -> None:
        if record.level != "emergency" or record.state != "open":
            return
        incident = self.state.incidents.get(record.incident or 0)
        if record.answered is None:
            whose = f"{record.unit}'s" if record.unit else "the"
            text = f"Nobody has answered {whose} emergency call on the air in {{limit}}. Answer it now."
            end = later(transmission.time, transmission.duration_s)
            self.start(transmission, incident, "emergency_unanswered", record.id, text, since=end, unit=record.unit)
        # One roll call serves every emergency at a scene.
        timed = any(
            self.timers.get("par_due", other.id)
            and (other.channel == record.channel or (incident is not None and other.incident == record.incident))
            for other in self._awaiting_a_roll()
        )
        if record.kind in ("mayday", "evacuate") and not roll_called and not timed:
            what = "Mayday" if record.kind == "mayday" else "evacuation"
            text = f"No accountability report has been called in the {{limit}} since the {what}. Prompt command."
            self.start(transmission, incident, "par_due", record.id, text)

    def _awaiting_a_roll(self) -> list[EmergencyRecord]:
        numbers = map(int, self.timers.subjects("par_due"))
        found = (self.state.emergencies.get(number) or self.state.ended.get(number) for number in numbers)
        return [emergency.record for emergency in found if emergency]
