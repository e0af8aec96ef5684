"""The network models, beside the kernel's TCP with CUBIC on an emulated network. Needs root."""
import socket
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Iterator, Sequence

from comparing import AccuracyBench
from emulation import Network, emulate
from measuring import run_once
from topology import MBIT, MS, Link, Topology, dumbbell

MODELS = ("tcp", "lv08")
ENVELOPE_BYTES = 48
PATIENCE_SECONDS = 60
KB, MB = 1_000, 1_000_000


@dataclass(frozen=True)
class Flow:
    """One connection. Each call is a pause, and then so many bytes and a short reply. The last is timed."""

    name: str
    source: str
    destination: str
    calls: Sequence[tuple[float, int]]


@dataclass(frozen=True)
class Case:
    """Flows that start together."""

    topology: Topology
    flows: Sequence[Flow]


def describe(link: Link) -> str:
    return f"{link.bandwidth / MBIT:g} Mbit/s, {2 * link.latency / MS:g} ms"


def lone_flows(*histories: tuple[str, Sequence[tuple[float, int]]]) -> Iterator[Case]:
    for link in (Link("a", "b", 20 * MBIT, 5 * MS), Link("a", "b", 50 * MBIT, 25 * MS, 320 * KB)):
        for history, calls in histories:
            for size in (KB, 100 * KB, MB):
                name = f"{size // KB} kB{history}, {describe(link)}"
                *earlier, (pause, _) = calls
                yield Case(Topology(["a", "b"], [link]), [Flow(name, "a", "b", [*earlier, (pause, size)])])


def new_connections() -> Iterator[Case]:
    return lone_flows(("", [(0, 0)]))


def open_connections() -> Iterator[Case]:
    return lone_flows(
        (" after 5 x 1 kB", [(0, KB)] * 6),
        (" after 3 x 40 kB", [(0, 40 * KB)] * 4),
        (" after 500 kB", [(0, 500 * KB)] * 2),
    )


def idle_connections() -> Iterator[Case]:
    return lone_flows(*((f" after {pause} s", [(0, 500 * KB), (pause, 0)]) for pause in (0.35, 1.2)))


def unequal_round_trips() -> Iterator[Case]:
    for queue in (30 * KB, 150 * KB):
        for delays in ((0, 0), (0, 10 * MS), (0, 35 * MS), (0, 10 * MS, 35 * MS)):
            bottleneck = Link("left", "right", 20 * MBIT, 5 * MS, queue)
            trips = [f"{2 * (bottleneck.latency + delay) / MS:g}" for delay in delays]
            flows = [
                Flow(f"flow {k} of {'/'.join(trips)} ms, queue {queue // KB} kB", f"left-{k}", f"right-{k}", [(0, 3 * MB)])
                for k in range(len(delays))
            ]
            yield Case(dumbbell(bottleneck, 1000 * MBIT, delays), flows)


def two_way_traffic() -> Iterator[Case]:
    for link in (Link("a", "b", 20 * MBIT, 5 * MS, 30 * KB), Link("a", "b", 20 * MBIT, 5 * MS), Link("a", "b", 20 * MBIT, 25 * MS)):
        for ups in (1, 2):
            setting = f"of {ups}+1, {describe(link)}, queue {link.queue_bytes // KB:g} kB"
            flows = [Flow(f"up {k} {setting}", "a", "b", [(0, 4 * MB // ups)]) for k in range(ups)]
            yield Case(Topology(["a", "b"], [link]), [*flows, Flow(f"down {setting}", "b", "a", [(0, 4 * MB)])])


def behind_a_long_flow() -> Iterator[Case]:
    for queue in (30 * KB, 150 * KB):
        for size in (KB, 100 * KB):
            setting = f"queue {queue // KB} kB"
            yield Case(
                Topology(["a", "b"], [Link("a", "b", 20 * MBIT, 5 * MS, queue)]),
                [
                    Flow("", "a", "b", [(0, 4 * MB)]),
                    Flow(f"{size // KB} kB, {setting}", "a", "b", [(0, KB), (0.8, size)]),
                ],
            )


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
        calls = [pool.submit(call, client, server.getsockname(), flow) for flow, (client, server) in zip(flows, ends)]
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
    run = run_once(bench.amphi("bench-calls", "sim", "--platform", platform, "--deployment", deployment, "--model", model))
    return [run.report()["metrics"][f"client {k}"]["mean"] for k in range(len(case.flows))]


GROUPS = (
    new_connections,
    open_connections,
    idle_connections,
    unequal_round_trips,
    two_way_traffic,
    behind_a_long_flow,
)


def compare(bench: AccuracyBench, workload: str, case: Case) -> None:
    with emulate(case.topology, bench.programs, "cubic") as network:
        runs = [measure(network, case.flows) for _ in range(bench.repeats)]
    predictions = {model: predict(bench, case, model) for model in MODELS}
    for k, flow in enumerate(case.flows):
        if flow.name:
            predicted = {model: times[k] for model, times in predictions.items()}
            bench.compare(workload, flow.name, statistics.median(run[k] for run in runs), predicted)


def kernel_tcp(bench: AccuracyBench) -> None:
    for group in GROUPS:
        workload = group.__name__.replace("_", " ")
        for case in group():
            compare(bench, workload, case)
        bench.summarise(workload)
