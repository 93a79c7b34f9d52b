"""Arguments that the `audit` commands share."""

from typing import Annotated

from typer import Argument, Option

from models.names import LARGEST_ID

When = Annotated[str, Argument(metavar="WHEN", help='As it was put to you: "about 9 last Tuesday, on dispatch".')]
Margin = Annotated[int, Option(metavar="MINUTES", min=0, max=1440, help="How far either side of the time to look.")]
CaseNumber = Annotated[int, Argument(metavar="CASE", min=1, max=LARGEST_ID, help="The case's number.")]
Transmissions = Annotated[list[int], Argument(metavar="TRANSMISSION", min=1, max=LARGEST_ID, help="Their numbers.")]
Department = Annotated[str | None, Option(metavar="NAME", help="The department that the complaint is against.")]
NewDepartment = Annotated[bool, Option("--new-department", help="It is another than any with a like name.")]
