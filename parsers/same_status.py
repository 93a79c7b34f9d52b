"""Units that share another's status without saying it."""

from models.reading import Party
from parsers.unit_signs import status_follows
from parsers.utterance import Mention, Utterance


def read_same_status(said: Utterance) -> tuple[Party, ...]:
    """The units of a transmission that says only "Engine 4 and Medic 2 as well"."""
    tail = next(iter(said.marks.get("as_well", ())), None)
    units = [unit for unit in said.mentions() if unit.is_unit and tail and unit.end <= tail.start]
    if not tail or not units or said.runs_on(tail.end) or said.question_mark_before(tail.end):
        return ()
    if not all(said.taken[at] or said.word(at) in ("and", "is", "from") for at in range(tail.start)):
        return ()
    return tuple(unit.party for unit in units)


def same_status_after(said: Utterance, end: int) -> list[Mention]:
    """Units that share the status that ends at word `end`: "so is Truck 4", "and Medic 2 as well"."""
    lead = said.mark_from("so_is", end)
    unit = said.mention_from.get(lead.end if lead else end + (said.word(end) == "and"))
    if not unit or not unit.is_unit or status_follows(said, unit.end):
        return []
    units = [unit]
    while said.word(units[-1].end) == "and" and (more := said.mention_from.get(units[-1].end + 1)) and more.is_unit:
        units.append(more)
    tail = said.mark_from("as_well", units[-1].end)
    if not (lead or tail) or said.runs_on(tail.end if tail else units[-1].end):
        return []
    return units
