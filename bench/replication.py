"""Writes to three servers of amphi-raft and of etcd, on loopback. Both sync to disk before they answer.

Each is called at its leader, over one connection. etcd gets its own gRPC requests from h2load, which needs no
thread for each call under way and so costs less than bench-puts does. h2load always writes the same key.
"""
import contextlib
import json
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

from measuring import Bench, Command, run_once

SECONDS = 2
KEY_BYTES = 8
VALUE_BYTES = 256
CLIENTS = (1, 16, 256)

# Takes the number of clients, and returns each write's latency in microseconds.
Load = Callable[[int], list[int]]


def free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        ports = [each.getsockname()[1] for each in sockets]
    return ports


@contextlib.contextmanager
def running(command: Command) -> Iterator[None]:
    words = list(map(str, command))
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            yield
        finally:
            server.kill()


def await_leader(name: str, addresses: list[str], leads: Callable[[str], bool]) -> str:
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        if leader := next(filter(leads, addresses), None):
            return leader
        time.sleep(0.1)
    sys.exit(f"{name} has elected no leader")


def start_amphi(bench: Bench, folder: Path, servers: contextlib.ExitStack) -> Load:
    program = bench.programs / "amphi-raft"
    ports = free_ports(3)
    addresses = [f"127.0.0.1:{port}" for port in ports]
    for port, cluster in zip(ports, ("new", addresses[0], addresses[0])):
        command = [program, "agent", "replica", port, cluster, "--open", "--storage", folder / f"amphi-{port}"]
        servers.enter_context(running(command))

    def leads(address: str) -> bool:
        output = subprocess.run([program, "call", address, "Status"], capture_output=True).stdout
        status = json.loads(output) if output else None
        return status is not None and len(status["members"]) == 3 and status["leader"] == status["server"]

    def load(clients: int) -> list[int]:
        leader = await_leader("amphi-raft", addresses, leads)
        run = run_once([bench.programs / "bench-puts", leader, clients, SECONDS, VALUE_BYTES])
        return list(map(int, run.output.split()))

    return load


def etcd_status(url: str) -> Optional[Any]:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"{url}/v3/maintenance/status", b"{}", timeout=5) as reply:
            return json.load(reply)
    except OSError:
        return None


def etcd_put() -> bytes:
    """A PutRequest in a gRPC frame. The value's length takes two bytes of seven bits."""
    key = bytes([0x0A, KEY_BYTES]) + b"k" * KEY_BYTES
    value = bytes([0x12, 0x80 | VALUE_BYTES % 128, VALUE_BYTES // 128]) + b"v" * VALUE_BYTES
    return b"\0" + len(key + value).to_bytes(4, "big") + key + value


def start_etcd(folder: Path, servers: contextlib.ExitStack) -> Load:
    urls = [f"http://127.0.0.1:{port}" for port in free_ports(6)]
    cluster = ",".join(f"etcd-{rank}={url}" for rank, url in enumerate(urls[3:]))
    for rank, (url, peer_url) in enumerate(zip(urls[:3], urls[3:])):
        command = ["etcd", "--name", f"etcd-{rank}", "--data-dir", folder / f"etcd-{rank}"]
        command += ["--listen-client-urls", url, "--advertise-client-urls", url, "--initial-cluster", cluster]
        command += ["--listen-peer-urls", peer_url, "--initial-advertise-peer-urls", peer_url]
        servers.enter_context(running(command))
    request, log = folder / "put", folder / "latencies"
    request.write_bytes(etcd_put())

    def leads(url: str) -> bool:
        status = etcd_status(url)
        return status is not None and status.get("leader") == status["header"]["member_id"]

    def revision(url: str) -> int:
        status = etcd_status(url)
        return int(status["header"]["revision"]) if status else 0

    def load(clients: int) -> list[int]:
        leader = await_leader("etcd", urls[:3], leads)
        before = revision(leader)
        log.write_text("")
        run_once(["h2load", "--duration", SECONDS, "--max-concurrent-streams", clients, "--data", request,
                  "--header", "content-type: application/grpc", "--header", "te: trailers", "--log-file", log,
                  f"{leader}/etcdserverpb.KV/Put"])
        latencies = [int(line.split()[2]) for line in log.read_text().splitlines() if line.split()[1] == "200"]
        # gRPC reports a failure with the HTTP status of a success.
        if not 0 < len(latencies) <= revision(leader) - before:
            sys.exit("etcd has not stored all that h2load counted")
        return latencies

    return load


def raft(bench: Bench) -> None:
    if not shutil.which("etcd"):
        print("raft is left out. It needs Debian's etcd-server, which starts a server when it is installed.")
        return
    # The scratch folder may be in memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=bench.programs.parent) as folder, contextlib.ExitStack() as servers:
        loads = start_amphi(bench, Path(folder), servers), start_etcd(Path(folder), servers)
        for clients in CLIENTS:
            rounds = [[load(clients) for load in loads] for _ in range(bench.repeats)]
            own, other = (sorted(runs, key=len)[(len(runs) - 1) // 2] for runs in zip(*rounds))
            figures = f"{len(own) / SECONDS:.0f}; etcd {len(other) / SECONDS:.0f}"
            bench.ratio(f"Raft's writes a second, {clients} at once", figures, len(own) / len(other), ">=", 1)
            for name, percent in (("median", 50), ("99th percentile", 99)):
                ours, theirs = (statistics.quantiles(run, n=100)[percent - 1] / 1000 for run in (own, other))
                bench.figure(f"  latency, {name}", f"{ours:.2f} ms; etcd {theirs:.2f} ms", ours / theirs)
