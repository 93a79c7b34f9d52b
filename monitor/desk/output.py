"""The records that one call to the desk gives."""

from models.records import Record


class DeskOutput:
    """A record that changes twice in one call is given once, as it ends up."""

    def __init__(self) -> None:
        self._records: dict[tuple[str, int | str], Record] = {}

    def put(self, record: Record) -> None:
        self._records[record.type, record.id] = record

    def take(self) -> list[Record]:
        records = list(self._records.values())
        self._records.clear()
        return records
