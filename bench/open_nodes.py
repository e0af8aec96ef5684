"""Open nodes on loopback: a round trip beside bare TCP, and what clients and visitors cost a node."""
import contextlib
import os
import re
import resource
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import Iterator

from measuring import Bench
from transport import seconds

PLAIN: list[str] = []
PUBLIC = ["--public"]


@contextlib.contextmanager
def sink(bench: Bench, *options: str) -> Iterator[tuple[int, str]]:
    """Yields its process id and its place."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [str(bench.programs / "bench-wire"), "agent", "sink", str(port), "--open", "--quiet", *options]
    with subprocess.Popen(command) as node:
        try:
            while node.poll() is None:
                with contextlib.suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.01)
            yield node.pid, f"127.0.0.1:{port}"
        finally:
            node.terminate()


@contextlib.contextmanager
def clients(bench: Bench, *words: object) -> Iterator[None]:
    """Yields once every client has had its answers."""
    command = list(map(str, [bench.programs / "bench-wire", "clients", *words]))
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        if not process.stdout or not process.stdout.readline():
            sys.exit(f"{' '.join(command)} failed")
        yield


def kilobytes(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) * 1.024


def round_trip(bench: Bench) -> None:
    count = 50_000
    tcp = [bench.programs / "peer-sockets", "tcp", "round-trip", count]
    for options in PLAIN, PUBLIC:
        with sink(bench, *options) as (_, place):
            ours = bench.amphi("bench-wire", "agent", "driver", "round-trip", count, place, "--open", *options)
            own, other = (seconds(run) / count for run in bench.in_turn(ours, tcp, by=seconds))
        figures = f"{own * 1e6:.1f} us; bare TCP {other * 1e6:.1f} us"
        if options:
            bench.figure("  with --public, so over TLS", figures, own / other)
        else:
            bench.ratio("round trip between open nodes, 64 B", figures, own / other, "<=", 0.84)


def crowd(bench: Bench) -> None:
    count = 10_000
    for name, options in (("kB for each of 10,000 clients", PLAIN), ("  with --public", PUBLIC)):
        with sink(bench, *options) as (pid, place):
            before = kilobytes(pid)
            with clients(bench, "together", count, place, *options):
                bench.ratio(name, "every call is answered", (kilobytes(pid) - before) / count, "<=", 50)


def visitors(bench: Bench) -> None:
    with sink(bench) as (pid, place):
        readings = []
        for count in (1000, 100_000):
            start = time.monotonic()
            with clients(bench, "in-turn", count, place):
                readings.append((kilobytes(pid), len(os.listdir(f"/proc/{pid}/fd"))))
        rate = f"{100_000 / (time.monotonic() - start):.0f} visitors a second"
    bench.ratio("kB gained from 100,000 visitors", rate, readings[1][0] - readings[0][0], "<=", 1000)
    bench.row("  descriptors gained", "", readings[1][1] - readings[0][1], "<=", 0)


def open_nodes(bench: Bench) -> None:
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    round_trip(bench)
    crowd(bench)
    visitors(bench)
