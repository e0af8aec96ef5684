"""How the cost of simulating and checking grows with each size of a job."""
import random
import subprocess
from pathlib import Path
from typing import Callable

from measuring import Bench, Command
from simulation import HEADER

PLOT = Path(__file__).resolve().parent.parent / "docs/images/growth.svg"
SCALES = (0.1, 1, 10)
# Ten, times what a logarithm and the machine's noise can add. A quadratic cost would be 100.
MAX_GROWTH = 15


def star(bench: Bench, hosts: int) -> Path:
    """Each host is declared by itself, with a link of its own speed. The first one's is the fastest."""
    generator, path = random.Random(1), bench.scratch / f"star-{hosts}.xml"
    elements = (
        f'<host id="n{host}" speed="1Gf"/><link id="l{host}" sharing_policy="SPLITDUPLEX" '
        f'bandwidth="{10 ** generator.uniform(4, 7) if host else 1.25e8}" '
        f'latency="{generator.uniform(1, 50)}ms"/>'
        f'<host_link id="n{host}" up="l{host}_UP" down="l{host}_DOWN"/>\n'
        for host in range(hosts)
    )
    path.write_text(f'{HEADER}<zone id="z" routing="Cluster">{"".join(elements)}</zone></platform>')
    return path


def deploy(bench: Bench, program: str, *agents: str) -> list[object]:
    return [*bench.amphi(program, "sim"), *(word for agent in agents for word in ("--agent", agent))]


def crowd(bench: Bench, clients: int) -> Command:
    return [
        *deploy(bench, "bench-growth", "server", f"client:{clients}"),
        "--platform",
        star(bench, clients + 1),
    ]


def power_cuts(bench: Bench, hosts: int) -> Command:
    faults = bench.scratch / f"faults-{hosts}.txt"
    faults.write_text("".join(f"{1 + 4 * host / hosts}s crash node-{host}\n" for host in range(0, hosts, 2)))
    return [*deploy(bench, "bench-growth", f"neighbour:{hosts}"), "--faults", faults, "--until", "6s"]


def one_execution(bench: Bench, program: str, *agents: str) -> Command:
    words = (word for agent in agents for word in ("--agent", agent))
    return bench.amphi(program, "check", "--executions", 1, "--steps", 1_000_000, *words)


def traced(bench: Bench, program: str, *agents: str) -> Command:
    return [*deploy(bench, program, *agents), "--trace", bench.scratch / "trace.html"]


# What grows, its usual size, and the job at a size.
JOBS: list[tuple[str, int, Callable[[Bench, int], Command]]] = [
    ("agents", 100_000, lambda bench, n: deploy(bench, "bench-lookup", f"peer:{n} 1")),
    ("messages", 1_000_000, lambda bench, n: deploy(bench, "bench-farm", f"master {n // 2}", "worker:2000")),
    (
        "unmatched messages",
        100_000,
        lambda bench, n: deploy(bench, "bench-growth", f"talker {n}", f"hoarder {n}"),
    ),
    ("timers", 100_000, lambda bench, n: deploy(bench, "bench-growth", f"timekeeper {n}")),
    ("declared hosts", 10_000, lambda bench, n: [*deploy(bench, "bench-growth"), "--platform", star(bench, n)]),
    ("clients on one link", 10_000, crowd),
    ("hosts with power cuts", 10_000, power_cuts),
    ("checked callers", 3000, lambda bench, n: one_execution(bench, "bench-growth", "server", f"caller:{n}")),
    (
        "checked senders",
        3000,
        lambda bench, n: one_execution(bench, "bench-senders", f"receiver {n}", f"sender:{n} receiver"),
    ),
    ("overlapping writes", 10_000, lambda bench, n: deploy(bench, "bench-growth", f"user:{n} 1")),
    ("operations on a key", 52_000, lambda bench, n: deploy(bench, "bench-growth", f"user:26 {n // 52}")),
    ("traced messages", 10_000, lambda bench, n: traced(bench, "bench-farm", f"master {n // 2}", "worker:100")),
    ("traced agents", 2000, lambda bench, n: traced(bench, "bench-growth", "server", f"caller:{n}")),
]


def growth(bench: Bench) -> None:
    curves = {}
    for name, usual, job in JOBS:
        sizes = [int(usual * scale) for scale in SCALES]
        runs = bench.in_turn(*(job(bench, size) for size in sizes))
        curves[name] = [(size, run.seconds) for size, run in zip(sizes, runs)]
        before, after = runs[-2:]
        # Lookups take more hops in a larger ring, which is the job growing and not the cost.
        work = after.report()["messages"] / before.report()["messages"] if name == "agents" else 10
        figures = f"{before.seconds:.3f} s at {usual:,}; then {after.seconds:.2f} s"
        bench.ratio(f"10x {name}, time", figures, after.seconds / before.seconds * 10 / work, "<=", MAX_GROWTH)
        memory = f"{before.megabytes:.0f} MB; then {after.megabytes:.0f} MB"
        bench.ratio(
            "  memory", memory, after.megabytes / before.megabytes, "<=", 1.1 if name == "messages" else 11
        )
    if bench.redraws:
        draw(curves)


def draw(curves: dict[str, list[tuple[int, float]]]) -> None:
    lines = ", ".join(
        f"'-' with linespoints pointtype 7 pointsize 0.5 linewidth 2 title '{name}'" for name in curves
    )
    points = "".join("".join(f"{x} {y}\n" for x, y in curve) + "e\n" for curve in curves.values())
    script = f"""set terminal svg size 760,400 background 'white' font 'sans-serif,13'
        set output '{PLOT}'
        set logscale xy; set grid; set key outside; set format x '%.0s%c'; set format y '%g'
        set xlabel 'How many'; set ylabel 'Seconds'
        plot {lines}, x * 2e-7 dashtype 2 linecolor 'gray' title 'slope of a linear cost'\n{points}"""
    subprocess.run(["gnuplot"], input=script, text=True, check=True)
