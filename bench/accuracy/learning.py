"""`amphi platform from-log`, on logs of overlapping transfers whose true platform is known."""
import random
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from measuring import Bench
from simulation import hosts_in

TARGET = 0.28
TRANSFERS = 2000
METHODS = ("fitted", "average", "maximum")


@dataclass(frozen=True)
class Truth:
    name: str
    generate: str
    seconds_between_starts: float
    has_sites: bool = False


TRUTHS = (
    Truth("cluster", "cluster", 0.18),
    Truth("cluster, backbone", "cluster --backbone-bandwidth 400MBps", 0.35),
    Truth("dumbbell, sites", "dumbbell", 3, has_sites=True),
    Truth("dumbbell", "dumbbell", 3),
    Truth("tiered, sites", "tiered", 0.35, has_sites=True),
    Truth("tiered", "tiered --hosts 16", 0.4),
    Truth("waxman", "waxman", 0.25),
    Truth("internet-peers", "internet-peers", 70),
)


def amphi(bench: Bench, *words: object) -> "subprocess.CompletedProcess[str]":
    command = [str(word) for word in (bench.programs / "amphi", *words)]
    return subprocess.run(command, capture_output=True, text=True, check=True)


def write_log(bench: Bench, truth: Truth, platform: Path, seed: int, log: Path) -> float:
    """Random pairs send 10 kB to 1 GB at random times. Returns the mean number of transfers under way."""
    draw, hosts, start = random.Random(seed), hosts_in(platform), 0.0
    lines = ["start,src,dst,bytes"]
    for _ in range(TRANSFERS):
        start += draw.expovariate(1 / truth.seconds_between_starts)
        lines.append(f"{start},{','.join(draw.sample(hosts, 2))},{10 ** draw.uniform(4, 9):.0f}")
    log.write_text("\n".join(lines))
    header, *rows = (line.split(",") for line in amphi(bench, "transfers", platform, log).stdout.splitlines())
    if truth.has_sites:
        header += ["src_site", "dst_site"]
        for row in rows:
            row += [host.rpartition("-")[0] for host in row[1:3]]
    log.write_text("\n".join(map(",".join, [header, *rows])))
    return sum(float(row[4]) - float(row[0]) for row in rows) / start


def mean_error(bench: Bench, platform: Path, log: Path) -> float:
    return float(re.findall(r"mean ([\d.]+)", amphi(bench, "transfers", platform, log).stderr)[0])


def learning(bench: Bench) -> None:
    """Learns from one log, and is judged on it and on another. The target is for the default method."""
    true, learned, seen, held_out = (bench.scratch / name for name in ("true.xml", "p.xml", "a.csv", "b.csv"))
    for truth in TRUTHS:
        amphi(bench, "platform", "generate", *truth.generate.split(), "--seed", 7, "--output", true)
        under_way = write_log(bench, truth, true, 11, seen)
        write_log(bench, truth, true, 12, held_out)
        errors = []
        for method in METHODS:
            amphi(bench, "platform", "from-log", seen, "--method", method, "--output", learned)
            errors.append([mean_error(bench, learned, log) for log in (seen, held_out)])
        names = (f"from-log: {truth.name} ({under_way:.0f} at once)", "  on held-out transfers")
        for name, (fitted, average, maximum) in zip(names, zip(*errors)):
            bench.row(name, f"average {average:.2f}; maximum {maximum:.2f}; fitted:", fitted, "<=", TARGET)
