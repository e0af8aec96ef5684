"""How the cost of a command grows with the file that it reads."""
import random
import shlex
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Callable, Iterable, Iterator

import workflow_files as flows
from growth import MAX_GROWTH
from measuring import Bench, Command

Lines = Iterable[str]


@dataclass(frozen=True)
class Case:
    name: str
    size: int  # It is also run at ten times this size.
    command: str  # A program of the build, and its words. {NAME} stands for the path of that file.
    files: dict[str, Callable[[int], Lines]]  # By NAME or NAME.SUFFIX, the lines of each file at a size.


def transfers(rows: int, hosts: int, at_once: float) -> Iterator[tuple[float, float, str]]:
    """Random pairs send 10 kB to 1 GB. Gives the start, the end and the other cells of each."""
    draw, mean_seconds = random.Random(1), 1.2
    for _ in range(rows):
        source, destination = draw.sample(range(hosts), 2)
        start, size = draw.uniform(0, rows * mean_seconds / at_once), 10 ** draw.uniform(4, 9)
        yield start, start + 0.01 + size / draw.uniform(5e7, 1e8), f"n{source},n{destination},{size:.0f}"


def log(rows: int, hosts: int, at_once: float = 5, time: Callable[[float], str] = "{:.6f}".format) -> Lines:
    yield "start,end,src,dst,bytes"
    for start, end, rest in transfers(rows, hosts, at_once):
        yield f"{time(start)},{time(end)},{rest}"


def iso_date(seconds: float) -> str:
    return (datetime(2024, 3, 4, tzinfo=timezone.utc) + timedelta(seconds=seconds)).isoformat()


def switch(hosts: int) -> Lines:
    """Each host, link and route is declared by itself."""
    yield '<platform version="4.1"><zone id="z" routing="Floyd"><router id="switch"/>'
    for host in range(hosts):
        yield f'<host id="n{host}" speed="1Gf"/><link id="l{host}" bandwidth="125MBps" latency="50us"/>'
    for host in range(hosts):
        yield f'<route src="n{host}" dst="switch"><link_ctn id="l{host}"/></route>'
    yield "</zone></platform>"


def workflow(policy: str, shape: flows.Shape, write: flows.Format, tasks: int = 20_000) -> Case:
    name = f"tasks ({policy}, {shape.__name__}, {write.__name__})"
    command = f"amphi-workflow sim --agent 'scheduler {{flow}} {policy}' --agent worker:8"
    return Case(name, tasks, command, {"flow": lambda n: write(shape(n))})


FROM_LOG = "amphi platform from-log {log}"

CASES = [
    Case("hosts of a log", 4_000, FROM_LOG, {"log.csv": lambda n: log(10 * n, n)}),
    Case("hosts of a sparse log", 10_000, FROM_LOG, {"log.csv": lambda n: log(n, n)}),
    Case("rows of a dense log", 40_000, FROM_LOG, {"log.csv": lambda n: log(n, int(n**0.5))}),
    Case("rows of a log of 20 hosts", 100_000, FROM_LOG, {"log.csv": lambda n: log(n, 20)}),
    Case("rows of a log with dates", 100_000, FROM_LOG, {"log.csv": lambda n: log(n, 20, time=iso_date)}),
    Case("transfers at once in a log", 4_000, FROM_LOG, {"log.csv": lambda n: log(10 * n, n, at_once=n)}),
    Case("routes of a platform", 20_000, "amphi platform info {platform}", {"platform.xml": switch}),
    Case(
        "transfers to time",
        50_000,
        "amphi transfers {platform} {log}",
        {"platform.xml": lambda n: switch(n // 10), "log.csv": lambda n: log(n, n // 10)},
    ),
    workflow("heft", flows.layers, flows.dax, tasks=100_000),
    workflow("heft", flows.bag, flows.wfformat_1_5),
    workflow("heft", flows.chain, flows.dot),
    workflow("heft", flows.fork_join, flows.wfformat_1_4),
    workflow("heft", flows.shared_file, flows.dax),
    workflow("heft", flows.parallel_layers, flows.dot),
    workflow("min-min", flows.bag, flows.dax),
    workflow("min-min", flows.layers, flows.wfformat_1_5),
    workflow("min-min", flows.fork_join, flows.dot),
    workflow("min-min", flows.parallel_layers, flows.dot),
    workflow("round-robin", flows.layers, flows.dot),
]


def prepare(bench: Bench, case: Case, size: int) -> Command:
    paths = {}
    for name, lines in case.files.items():
        path = paths[name.partition(".")[0]] = bench.scratch / f"{size}-{name}"
        with path.open("w") as file:
            file.writelines(f"{line}\n" for line in lines(size))
    program, *words = (word.format(**paths) for word in shlex.split(case.command))
    return [bench.programs / program, *words]


def measure(bench: Bench, case: Case) -> None:
    before, after = bench.in_turn(*(prepare(bench, case, size) for size in (case.size, 10 * case.size)))
    seconds = f"{before.seconds:.2f} s at {case.size:,}; then {after.seconds:.2f} s"
    bench.ratio(f"10x {case.name}, time", seconds, after.seconds / before.seconds, "<=", MAX_GROWTH)
    memory = f"{before.megabytes:.0f} MB; then {after.megabytes:.0f} MB"
    bench.ratio("  memory", memory, after.megabytes / before.megabytes, "<=", MAX_GROWTH)


def input_growth(bench: Bench) -> None:
    for case in CASES:
        measure(bench, case)
