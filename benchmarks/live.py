"""Whether `listen` keeps up with several live channels, each busy for a share of the time.

The traffic is a drill's synthetic transmissions at random moments, sent as UDP to this computer. Lag is the time from
the end of a transmission to its line in the log. A backlog shows as lag that grows through the run.
"""

import argparse
import re
import socket
import statistics
import sys
from datetime import datetime
from pathlib import Path

import numpy as np

from benchmarks.live_listener import LEADS_WITH_IT, Listener, alert_delays
from models.audio import RATE, Samples
from recordings.audio_file import read_samples

_LEAST_GAP_S = 1.5


def transmissions(drills: list[Path], opening: str = "") -> list[Samples]:
    """Those whose words begin with the pattern `opening`."""
    clips = []
    line = re.compile(rf"^([\d.]+)\+([\d.]+) \|[^|]*\| *(?:{opening})", re.MULTILINE | re.IGNORECASE)
    for drill in drills:
        sound = read_samples(drill.with_suffix(".mp3"))
        for start, length in line.findall(drill.read_text(encoding="utf-8")):
            clips.append(sound[int(float(start) * RATE) :][: int(float(length) * RATE)])
    return clips


def channel(clips: list[Samples], seconds: float, busy: float, seed: int) -> tuple[Samples, int]:
    """A channel's sound, and how many transmissions it holds."""
    chance = np.random.default_rng(seed)
    chosen: list[Samples] = []
    while sum(map(len, chosen)) < busy * seconds * RATE:
        chosen.append(clips[chance.integers(len(clips))])
    spare_s = max(0, seconds * (1 - busy) - _LEAST_GAP_S * len(chosen))
    gaps_s = _LEAST_GAP_S + spare_s * chance.dirichlet(np.ones(len(chosen)))
    parts = [part for gap, clip in zip(gaps_s, chosen, strict=True) for part in (np.zeros(int(gap * RATE), "f4"), clip)]
    return np.concatenate(parts), len(chosen)


def free_ports(count: int) -> list[int]:
    holders = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(count)]
    for holder in holders:
        holder.bind(("127.0.0.1", 0))
    ports = [holder.getsockname()[1] for holder in holders]
    for holder in holders:
        holder.close()
    return ports


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.live", description=__doc__)
    parser.add_argument("drills", type=Path, help="a folder of drills with their MP3 files")
    parser.add_argument("--only", default="status-plain-*", metavar="PATTERN")
    parser.add_argument("--profile", default="plain")
    parser.add_argument("--channels", type=int, default=4)
    parser.add_argument("--busy", type=float, default=0.25)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--emergencies", type=Path, metavar="DRILL", help="spread its calls over the first channel")
    options = parser.parse_args()
    clips = transmissions(sorted(options.drills.glob(f"{options.only}.drill")))
    if not clips:
        parser.error(f"{options.drills} has no drill like {options.only}.")
    made = [channel(clips, options.minutes * 60, options.busy, seed) for seed in range(options.channels)]
    calls = transmissions([options.emergencies], LEADS_WITH_IT.pattern) if options.emergencies else []
    starts_s = [(number + 0.5) * options.minutes * 60 / len(calls) for number in range(len(calls))]
    if calls:
        made[0] = np.zeros(round(options.minutes * 60 + 30) * RATE, "f4"), len(calls)
    for start_s, call in zip(starts_s, calls, strict=True):
        made[0][0][round(start_s * RATE) :][: len(call)] = call
    ports = free_ports(options.channels)
    sources = [f"channel{number}=udp://127.0.0.1:{port}#rate={RATE}" for number, port in enumerate(ports)]
    with socket.socket(type=socket.SOCK_DGRAM) as sender, Listener([*sources, "--profile", options.profile]) as live:
        sounds = [sound for sound, _ in made]
        began = live.play(sounds, lambda number, data: sender.sendto(data, ("127.0.0.1", ports[number])))
    lags = [
        at - datetime.fromisoformat(record["time"]).timestamp() - record["duration_s"]
        for at, record in live.records
        if record["type"] == "transmission"
    ]
    print(f"{options.channels} channels, {options.busy:.0%} busy, {options.minutes:g} minutes of synthetic speech")
    print(f"{sum(count for _, count in made)} transmissions sent, {len(lags)} logged")
    if calls:
        delays = alert_delays(live.records, began, starts_s)
        each = " ".join(f"{delay:.1f}" for delay in delays)
        print(f"key-up to alert: median {statistics.median(delays):.1f} s ({each})")
    if len(lags) < 5:
        sys.exit("Too few were logged to measure lag.")
    print(f"lag: median {statistics.median(lags):.1f} s, longest {max(lags):.1f} s")
    print("median lag in each fifth:", " ".join(f"{np.median(part):.1f}" for part in np.array_split(lags, 5)))


if __name__ == "__main__":
    main()
