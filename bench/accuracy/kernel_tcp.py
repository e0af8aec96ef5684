"""The network models, beside the kernel's TCP with CUBIC on an emulated network. Needs root."""
import socket
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import product
from typing import Iterator, Sequence

from comparing import AccuracyBench
from emulation import Network, emulate
from measuring import run_once
from topology import MBIT, MS, Link, Topology

MODELS = ("tcp", "lv08")
ENVELOPE_BYTES = 48
PATIENCE_SECONDS = 60
KB, MB = 1_000, 1_000_000

Calls = Sequence[tuple[float, int]]


@dataclass(frozen=True)
class Flow:
    """One connection. Each call is a pause, and then so many bytes and a short reply. The last is timed."""

    name: str
    source: str
    destination: str
    calls: Calls
    is_judged: bool = True


@dataclass(frozen=True)
class Case:
    """Flows that start together. Those of one name are judged by their mean."""

    topology: Topology
    flows: Sequence[Flow]


SLOW = Link("a", "b", 20 * MBIT, 5 * MS)
LONG = Link("a", "b", 50 * MBIT, 25 * MS, 320 * KB)
SHALLOW = replace(SLOW, queue_bytes=30 * KB)


def describe(link: Link) -> str:
    return f"{link.bandwidth / MBIT:g} Mbit/s, {2 * link.latency / MS:g} ms"


def on_one_link(link: Link, *flows: Flow) -> Case:
    return Case(Topology([link.a, link.b], [link]), flows)


def lone_flows(history: str, earlier: Calls, pause: float, sizes: Sequence[int]) -> Iterator[Case]:
    for link, size in product((SLOW, LONG), sizes):
        name = f"{size // KB} kB{history}, {describe(link)}"
        yield on_one_link(link, Flow(name, "a", "b", [*earlier, (pause, size)]))


def new_connections() -> Iterator[Case]:
    return lone_flows("", [], 0, (KB, 100 * KB, MB))


def open_connections() -> Iterator[Case]:
    yield from lone_flows(" after 1 kB", [(0, KB)], 0, (KB, 100 * KB))
    yield from lone_flows(" after 3 x 40 kB", [(0, 40 * KB)] * 3, 0, (100 * KB, MB))
    yield from lone_flows(" after 500 kB", [(0, 500 * KB)], 0, (100 * KB, MB))


def idle_connections() -> Iterator[Case]:
    for pause in (0.35, 1.1):
        yield from lone_flows(f" after {pause} s", [(0, 500 * KB)], pause, (100 * KB, 500 * KB))


def short_flows_together() -> Iterator[Case]:
    for link, (count, size) in product((SLOW, LONG), ((3, 100 * KB), (8, 40 * KB), (6, 200 * KB))):
        name = f"{count} x {size // KB} kB, {describe(link)}"
        yield on_one_link(link, *[Flow(name, "a", "b", [(0, size)])] * count)


def sharing(bottleneck: Link, size: int, accesses: Sequence[tuple[float, float]]) -> Case:
    """Each sender has a link of its own, with a bandwidth in Mbit/s and a latency in ms."""
    links = [Link(f"s{k}", "a", rate * MBIT, delay * MS) for k, (rate, delay) in enumerate(accesses)]
    if len({delay for _, delay in accesses}) > 1:
        marks, unit = [f"{2 * (link.latency + bottleneck.latency) / MS:g}" for link in links], "ms"
    else:
        marks, unit = [f"{rate:g}" for rate, _ in accesses], "Mbit/s"
    setting = f"of {'/'.join(marks)} {unit}, on {bottleneck.bandwidth / MBIT:g} Mbit/s"
    flows = [Flow(f"{mark} {setting}", link.a, "b", [(0, size)]) for mark, link in zip(marks, links)]
    return Case(Topology([*(link.a for link in links), "b"], [*links, bottleneck]), flows)


def unequal_round_trips() -> Iterator[Case]:
    for delays in ((0, 10), (0, 35), (0, 10, 35)):
        yield sharing(SLOW, 3 * MB, [(1000, delay) for delay in delays])
    for delay in (10, 35):
        yield sharing(Link("a", "b", 60 * MBIT, 5 * MS, 500 * KB), 10 * MB, [(1000, 0), (1000, delay)])


def unequal_senders() -> Iterator[Case]:
    yield sharing(SLOW, 2 * MB, [(100, 0), (100, 0), (10, 0)])
    yield sharing(Link("a", "b", 50 * MBIT, 0.5 * MS), 5 * MB, [(100, 0), (100, 0), (20, 0)])


def two_ways(link: Link, ups: int) -> Case:
    setting = f"of {ups} + 1, {describe(link)}"
    up = Flow(f"up, {setting}", "a", "b", [(0, 4 * MB // ups)])
    return on_one_link(link, *[up] * ups, Flow(f"down, {setting}", "b", "a", [(0, 4 * MB)]))


def two_way_traffic() -> Iterator[Case]:
    return (two_ways(link, ups) for link in (SLOW, LONG) for ups in (1, 2))


def behind_a_long_flow() -> Iterator[Case]:
    for size in (KB, 100 * KB):
        late = Flow(f"{size // KB} kB", "a", "b", [(0, KB), (0.8, size)])
        yield on_one_link(SLOW, Flow("the long flow", "a", "b", [(0, 3 * MB)], is_judged=False), late)


def shallow_queue() -> Iterator[Case]:
    yield sharing(SHALLOW, 2 * MB, [(1000, 0), (1000, 35)])
    yield two_ways(SHALLOW, 1)


def receive(connection: socket.socket, size: int) -> None:
    while size > 0:
        if not (received := connection.recv(min(size, MB))):
            raise ConnectionError("the connection was closed early")
        size -= len(received)


def serve(listener: socket.socket, flow: Flow) -> None:
    with listener.accept()[0] as connection:
        connection.settimeout(PATIENCE_SECONDS)
        for _, size in flow.calls:
            receive(connection, ENVELOPE_BYTES + size)
            connection.sendall(bytes(ENVELOPE_BYTES))


def call(connection: socket.socket, server: tuple[str, int], flow: Flow) -> float:
    for index, (pause, size) in enumerate(flow.calls):
        data = bytes(ENVELOPE_BYTES + size)
        time.sleep(pause)
        start = time.monotonic()
        if index == 0:
            connection.connect(server)
        connection.sendall(data)
        receive(connection, ENVELOPE_BYTES)
    return time.monotonic() - start


def measure(network: Network, flows: Sequence[Flow]) -> list[float]:
    ends = [(network.socket(flow.source), network.socket(flow.destination)) for flow in flows]
    with ThreadPoolExecutor(2 * len(flows)) as pool:
        for flow, (client, listener) in zip(flows, ends):
            for each in (client, listener):
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                each.settimeout(PATIENCE_SECONDS)
            listener.bind((network.address(flow.destination), 0))
            listener.listen()
            pool.submit(serve, listener, flow)
        calls = [
            pool.submit(call, client, server.getsockname(), flow) for flow, (client, server) in zip(flows, ends)
        ]
        return [each.result() for each in calls]


def predict(bench: AccuracyBench, case: Case, model: str) -> list[float]:
    platform, deployment = bench.scratch / "tcp-platform.xml", bench.scratch / "tcp-deployment.xml"
    platform.write_text(case.topology.platform())
    actors = ""
    for flow in case.flows:
        arguments = "".join(f'<argument value="{value}"/>' for step in flow.calls for value in step)
        actors += f'<actor host="{flow.source}" function="client">{arguments}</actor>'
        actors += f'<actor host="{flow.destination}" function="server"/>'
    deployment.write_text(f'<platform version="4.1">{actors}</platform>')
    run = run_once(
        bench.amphi("bench-calls", "sim", "--platform", platform, "--deployment", deployment, "--model", model)
    )
    return [run.report()["metrics"][f"client {k}"]["mean"] for k in range(len(case.flows))]


GROUPS = (
    new_connections,
    open_connections,
    idle_connections,
    short_flows_together,
    unequal_round_trips,
    unequal_senders,
    two_way_traffic,
    behind_a_long_flow,
    shallow_queue,
)


def by_name(flows: Sequence[Flow], times: Sequence[float]) -> dict[str, float]:
    return {
        flow.name: statistics.fmean(each for other, each in zip(flows, times) if other.name == flow.name)
        for flow in flows
        if flow.is_judged
    }


def compare(bench: AccuracyBench, workload: str, case: Case) -> None:
    with emulate(case.topology, bench.programs, "cubic") as network:
        runs = [by_name(case.flows, measure(network, case.flows)) for _ in range(bench.repeats)]
    predictions = {model: by_name(case.flows, predict(bench, case, model)) for model in MODELS}
    for name in runs[0]:
        predicted = {model: times[name] for model, times in predictions.items()}
        bench.compare(workload, name, statistics.median(run[name] for run in runs), predicted)


def kernel_tcp(bench: AccuracyBench) -> None:
    for group in GROUPS:
        workload = group.__name__.replace("_", " ")
        for case in group():
            compare(bench, workload, case)
        bench.summarise(workload)
