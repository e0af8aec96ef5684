"""Judges amphi-map's methods in simulation: a map should behave as the platform that it was made from."""
import csv
import random
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path
from typing import Sequence

from comparing import AccuracyBench, error, mean_error
from known_networks import drawn_networks, fixed_networks
from measuring import run_once

METHODS = [
    "clique",
    "latency-tree",
    "bandwidth-tree",
    "improved-latency-tree",
    "improved-bandwidth-tree",
    "switches",
]
DEFAULT_METHOD = "switches"
ALL_TO_ALL_AIM = 0.03
MESSAGE_BYTES = 10_000_000
INTERFERENCE_SAMPLES = 1000
SLOWED = 1.2
# The default method was developed on the networks of seeds up to 105, so it is judged on others.
SEEDS = range(201, 206)

Pair = tuple[str, str]


@dataclass
class Behaviour:
    latencies: list[float]
    bandwidths: list[float]
    interferes: list[bool]
    running_times: dict[str, float]


def transfer_times(
    bench: AccuracyBench, platform: Path, groups: Sequence[Sequence[tuple[Pair, float]]]
) -> list[float]:
    """How long each group of transfers takes, with the network to itself."""
    apart = 10_000
    transfers = bench.scratch / "transfers.csv"
    rows = [f"{k * apart},{a},{b},{size:.0f}\n" for k, group in enumerate(groups) for (a, b), size in group]
    transfers.write_text("start,src,dst,bytes\n" + "".join(rows))
    output = run_once([bench.programs / "amphi", "transfers", platform, transfers]).output
    times = (float(row["end"]) - float(row["start"]) for row in csv.DictReader(output.splitlines()))
    return [max(next(times) for _ in group) for group in groups]


def latencies(bench: AccuracyBench, platform: Path, pairs: Sequence[Pair]) -> list[float]:
    listed = bench.scratch / "pairs.csv"
    listed.write_text("src,dst\n" + "".join(f"{a},{b}\n" for a, b in pairs))
    output = run_once([bench.programs / "amphi", "platform", "routes", platform, listed]).output
    return [float(row["latency"]) for row in csv.DictReader(output.splitlines())]


def running_times(bench: AccuracyBench, platform: Path, hosts: int) -> dict[str, float]:
    def simulate(program: str, agents: str, *options: str) -> float:
        command = bench.amphi(f"amphi-{program}", "sim", "--platform", platform, "--agent", agents, *options)
        return float(run_once(command).report()["time"])

    def collective(action: str) -> float:
        trace = bench.scratch / "collective.trace"
        trace.write_text("".join(f"{rank} {action} {MESSAGE_BYTES}\n" for rank in range(hosts)))
        return simulate("replay", f"player:all '{trace}'")

    return {
        "ring": simulate("token-ring", f"member:all 3 {MESSAGE_BYTES}"),
        "broadcast": collective("bcast"),
        "all-to-all": collective("alltoall"),
        # The products take next to no time at this speed, so that this machine's load does not show.
        "matrix": simulate("matrix", "worker:all 240", "--host-speed", "1kf"),
    }


def behaviour_of(bench: AccuracyBench, platform: Path, hosts: Sequence[str]) -> Behaviour:
    pairs = [(a, b) for a, b in permutations(hosts, 2)]
    size = 1e9
    rates = {
        pair: size / time
        for pair, time in zip(pairs, transfer_times(bench, platform, [[(pair, size)] for pair in pairs]))
    }
    chance, seconds = random.Random(1), 100
    couples = [
        [(pair, seconds * rates[pair]) for pair in chance.sample(pairs, 2)] for _ in range(INTERFERENCE_SAMPLES)
    ]
    return Behaviour(
        latencies(bench, platform, pairs),
        list(rates.values()),
        [time > SLOWED * seconds for time in transfer_times(bench, platform, couples)],
        running_times(bench, platform, len(hosts)),
    )


def errors_of(guess: Behaviour, truth: Behaviour) -> dict[str, float]:
    """That of interference is the share of the couples that interfere on either platform, but not on both."""
    verdicts = [(a, b) for a, b in zip(guess.interferes, truth.interferes) if a or b]
    return {
        "latency": mean_error(map(error, guess.latencies, truth.latencies)),
        "bandwidth": mean_error(map(error, guess.bandwidths, truth.bandwidths)),
        "interference": sum(a != b for a, b in verdicts) / max(len(verdicts), 1),
        **{name: error(guess.running_times[name], time) for name, time in truth.running_times.items()},
    }


def judge(bench: AccuracyBench, platform: Path, methods: Sequence[str]) -> dict[str, dict[str, float]]:
    """The errors of each method."""
    maps = {method: bench.scratch / f"{method}.xml" for method in methods}
    for method, path in maps.items():
        run_once(
            bench.amphi("amphi-map", "sim", "--platform", platform, "--agent", f"mapper:all '{path}' {method}")
        )
    hosts = [host.attrib["id"] for host in ElementTree.parse(maps[methods[0]]).iter("host")]
    truth = behaviour_of(bench, platform, hosts)
    return {method: errors_of(behaviour_of(bench, path, hosts), truth) for method, path in maps.items()}


def print_errors(title: str, by_method: dict[str, dict[str, float]]) -> None:
    print(f"\n{title:<26}" + "".join(f"{criterion:>13}" for criterion in by_method[DEFAULT_METHOD]))
    for method, errors in by_method.items():
        print(f"  {method:<24}" + "".join(f"{value:>13.1%}" for value in errors.values()), flush=True)


def methods(bench: AccuracyBench) -> None:
    """Every method on one network of each kind, and the default on more of those that are drawn at random."""
    platform = bench.scratch / "known.xml"
    tables = []
    all_to_all: dict[str, list[float]] = {}
    for name, text in (drawn_networks(SEEDS[0]) | fixed_networks()).items():
        platform.write_text(text)
        tables.append(judge(bench, platform, METHODS))
        print_errors(name, tables[-1])
        all_to_all[name] = [tables[-1][DEFAULT_METHOD]["all-to-all"]]
    means = {
        method: {criterion: mean_error(table[method][criterion] for table in tables) for criterion in errors}
        for method, errors in tables[0].items()
    }
    print_errors("mean of all", means)
    print()

    for seed in SEEDS[1:]:
        for name, text in drawn_networks(seed).items():
            platform.write_text(text)
            all_to_all[name].append(judge(bench, platform, [DEFAULT_METHOD])[DEFAULT_METHOD]["all-to-all"])
    for name, errors in all_to_all.items():
        each = " ".join(f"{value:.1%}" for value in errors)
        bench.row(f"mean error of all-to-all: {name}", each, round(mean_error(errors), 4), "<=", ALL_TO_ALL_AIM)
