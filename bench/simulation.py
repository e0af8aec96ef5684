"""The simulator, beside SimGrid."""
import random
import re
import sys
from pathlib import Path
from typing import Sequence

from measuring import Bench, Command, Run, run_once

HEADER = """<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">"""
MODELS = ("lv08", "tcp")
# A third of what SimGrid's record took: 36 GiB for 2,000,000 peers.
CHORD_BYTES_A_PEER = 12 * 2**30 // 2_000_000


def cluster(bench: Bench, hosts: int) -> Path:
    path = bench.scratch / f"cluster-{hosts}.xml"
    path.write_text(
        f'{HEADER}<cluster id="c" prefix="n" suffix="" radical="0-{hosts - 1}" speed="1Gf" '
        'bw="125MBps" lat="50us"/></platform>'
    )
    return path


def simgrid(bench: Bench, *words: object) -> Command:
    return [
        bench.programs / "peer-simgrid",
        *words,
        "--log=root.t:critical",
        "--cfg=contexts/stack-size:16",
        "--cfg=contexts/guard-size:0",
    ]


def show_speed(bench: Bench, name: str, runs: list[Run], target: float) -> None:
    """The first run is SimGrid's, and then comes one for each model."""
    for model, run in zip(MODELS, runs[1:]):
        figures = f"{run.seconds:.3f} s; SimGrid {runs[0].seconds:.2f} s"
        bench.ratio(f"{name}, {model}", figures, runs[0].seconds / run.seconds, ">=", target)


def compare(bench: Bench, name: str, peer: Command, program: str, words: Command, target: float) -> list[Run]:
    runs = bench.in_turn(peer, *(bench.amphi(program, "sim", "--model", model, *words) for model in MODELS))
    if any(run.report()["messages"] != int(runs[0].output.split()[0]) for run in runs[1:]):
        sys.exit(f"{name}: the two sides sent different numbers of messages")
    show_speed(bench, name, runs, target)
    return runs


def farm(bench: Bench) -> None:
    platform = cluster(bench, 2001)
    compare(
        bench,
        "farm",
        simgrid(bench, platform, "farm", 2000, 500_000),
        "bench-farm",
        ["--platform", platform, "--agent", "master 500000", "--agent", "worker:2000"],
        10,
    )


def lookup_with(bench: Bench, peers: int, rounds: int) -> list[Run]:
    platform = cluster(bench, peers)
    return compare(
        bench,
        f"lookup, {peers:,} peers",
        simgrid(bench, platform, "lookup", peers, rounds),
        "bench-lookup",
        ["--platform", platform, "--agent", f"peer:{peers} {rounds}"],
        10,
    )


def lookup(bench: Bench) -> None:
    lookup_with(bench, 10_000, 10)


def large_lookup(bench: Bench) -> None:
    peer, *runs = lookup_with(bench, 100_000, 2)
    for model, run in zip(MODELS, runs):
        bench.ratio(
            f"  its memory, {model}",
            f"{run.megabytes:.0f} MB; SimGrid {peer.megabytes:.0f} MB",
            peer.megabytes / run.megabytes,
            ">=",
            8,
        )


def lookup_alone(bench: Bench, peers: int, gigabytes: float) -> None:
    for model in MODELS:
        run = run_once(bench.amphi("bench-lookup", "sim", "--model", model, "--agent", f"peer:{peers} 1"))
        bench.ratio(
            f"GB for {peers:,} peers, {model}",
            f"{run.report()['messages']:,} messages in " f"{run.seconds:.1f} s",
            run.megabytes / 1000,
            "<=",
            gigabytes,
        )


def million(bench: Bench) -> None:
    lookup_alone(bench, 1_000_000, 2.5)


def eight_million(bench: Bench) -> None:
    lookup_alone(bench, 8_000_000, 20)


def chord_with(bench: Bench, peers: int, seconds: int, models: Sequence[str]) -> None:
    for model in models:
        words = ["--model", model, "--agent", f"peer:{peers}", "--until", seconds]
        run = run_once(bench.amphi("amphi-chord", "sim", *words))
        messages = run.report()["messages"]
        bench.row(
            f"bytes a peer, chord of {peers:,}, {model}",
            f"{messages:,} messages, {messages / run.seconds:,.0f} a second",
            round(run.megabytes * 1e6 / peers),
            "<=",
            CHORD_BYTES_A_PEER,
        )


def chord(bench: Bench) -> None:
    chord_with(bench, 10_000, 1000, MODELS)


def large_chord(bench: Bench) -> None:
    chord_with(bench, 100_000, 1000, MODELS)


def two_million_chord(bench: Bench) -> None:
    """Until the last peer has joined, which takes nearly two hours. No other model needs as much memory."""
    chord_with(bench, 2_000_000, 662, ["tcp"])


def hosts_in(platform: Path) -> list[str]:
    text = platform.read_text()
    hosts = re.findall(r'<(?:host|peer)\s+id="([^"]*)"', text)
    for element in re.findall(r"<cluster\s[^>]*>", text):
        attribute = dict(re.findall(r'(\w+)="([^"]*)"', element))
        for ends in (part.split("-") for part in attribute["radical"].split(",")):
            hosts += [
                f"{attribute['prefix']}{number}{attribute['suffix']}"
                for number in range(int(ends[0]), int(ends[-1]) + 1)
            ]
    return hosts


def transfers(bench: Bench) -> None:
    generator, hosts, table = random.Random(1), hosts_in(bench.grid), bench.scratch / "transfers.csv"
    table.write_text(
        "start,src,dst,bytes\n"
        + "".join(
            f"{generator.uniform(0, 10):.4f},{','.join(generator.sample(hosts, 2))},"
            f"{int(10 ** generator.uniform(7, 9))}\n"
            for _ in range(2000)
        )
    )
    runs = bench.in_turn(
        simgrid(bench, bench.grid, "transfers", table, "--cfg=network/optim:Full"),
        *([bench.programs / "amphi", "transfers", bench.grid, table, "--model", model] for model in MODELS),
    )
    show_speed(bench, "2,000 transfers", runs, 5)


def volunteer(bench: Bench) -> None:
    generator, hosts = random.Random(1), 2560
    elements = []
    for host in range(hosts + 1):
        (bench.scratch / f"{host}.profile").write_text(
            "".join(f"{60 * step} {generator.uniform(0.1, 1):.3f}\n" for step in range(1000)) + "LOOPAFTER 60\n"
        )
        elements.append(
            f'<host id="n{host}" speed="1Gf" speed_file="{host}.profile"/>'
            f'<link id="l{host}" bandwidth="125MBps" latency="1ms" sharing_policy="SPLITDUPLEX"/>'
            f'<host_link id="n{host}" up="l{host}_UP" down="l{host}_DOWN"/>\n'
        )
    platform = bench.scratch / "volunteers.xml"
    platform.write_text(f'{HEADER}<zone id="z" routing="Cluster">{"".join(elements)}</zone></platform>')
    compare(
        bench,
        "volunteers",
        simgrid(bench, platform, "volunteer", hosts, 20, 2e12, "--cfg=cpu/optim:TI"),
        "bench-volunteer",
        ["--platform", platform, "--agent", "server", "--agent", f"volunteer:{hosts} 20 2e12"],
        5,
    )
