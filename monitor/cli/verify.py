"""`watchdesk verify`."""

from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from monitor.cli.options import ConfigOption, DataOption, JsonOption, UnusedProfileOption

if TYPE_CHECKING:
    from monitor.store.custody.verification import Verdict

_MOST_SHOWN = 20


def verify(
    head: Annotated[
        str | None, Option(metavar="HASH", help="A head hash printed earlier. The log must still lead through it.")
    ] = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """Check the log and its clips. It names anything that was changed, removed or reordered."""
    from monitor.config.file import load_setup
    from monitor.store.custody import verification

    show_verdict(verification.verify(load_setup(config, data=data).data, head), as_json=json)


def show_verdict(verdict: "Verdict", *, as_json: bool) -> None:
    """Ends the command with status 1 if anything is wrong."""
    import json

    from models.codec import to_dict
    from models.printing import complain, printable
    from models.times import iso, now
    from monitor.desk.labels import counted

    problems = verdict.problems
    if as_json:
        print(json.dumps({"type": "verification", "time": iso(now()), "ok": not problems} | to_dict(verdict)))
    elif problems:
        for problem in problems[:_MOST_SHOWN]:
            print(printable(str(problem)), flush=True)
        if len(problems) > _MOST_SHOWN:
            print(f"And at least {len(problems) - _MOST_SHOWN} more, which --json lists.", flush=True)
    else:
        counts = counted(verdict.transmissions, "transmission"), counted(verdict.clips, "clip")
        print(f"The log is intact: {', '.join(counts)}, {counted(verdict.links, 'link')} in the chain.")
        if verdict.removed_clips:
            print(f"Retention has removed {counted(verdict.removed_clips, 'clip')}.")
        if verdict.earlier_links is not None:
            added = verdict.links - verdict.earlier_links
            print(f"It leads through the earlier head, and has gained {counted(added, 'link')} since.")
        print(f"Keep this head hash somewhere else:\n{verdict.head}")
    if problems:
        complain("The log is not as it was written. Keep the folder as it is, and compare it with a backup.")
        raise Exit(1)
