"""Makes a topology real: a network namespace for each host, joined by the delay line. Needs root.

    with emulate(Topology(["a", "b"], [Link("a", "b", 10 * MBIT, 5 * MS)]), programs) as network:
        listener = network.socket("b")
        network.start("a", "some-client", network.address("b"))

The namespaces have no names and no way out. Only this process holds them, so they do not outlive it.
"""
import contextlib
import ctypes
import fcntl
import ipaddress
import os
import shlex
import signal
import socket
import struct
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations
from pathlib import Path
from typing import Any, Callable, Iterator, TypeVar

from topology import Topology

T = TypeVar("T")

SUBNET = ipaddress.ip_network("10.78.0.0/16")
CLONE_NEWNET = 0x40000000
TUNSETIFF = 0x400454CA
IFF_TUN_NO_PI = 0x1001
# Linux may share the processors among sessions first, and a new session does not inherit `nice`.
KEEP_PRIORITY = "{ nice >/proc/self/autogroup; } 2>/dev/null"
LIBC = ctypes.CDLL(None, use_errno=True)


def on_own_thread(work: Callable[[], T]) -> T:
    """A thread can change its namespace and leave the rest of the process where it was."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


def check(status: int, what: str) -> None:
    if status != 0:
        raise OSError(ctypes.get_errno(), f"cannot {what}: {os.strerror(ctypes.get_errno())}")


class Network:
    def __init__(self, topology: Topology, cleanup: contextlib.ExitStack) -> None:
        self.topology = topology
        self._cleanup = cleanup
        self._folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="amphi-emulation-")))
        self._namespaces: dict[str, int] = {}
        self._devices: dict[str, int] = {}

    def address(self, host: str) -> str:
        return str(SUBNET[1 + self.topology.hosts.index(host)])

    def inside(self, host: str, work: Callable[[], T]) -> T:
        """Sockets that `work` makes, and files of /proc/sys/net that it opens, are the host's."""

        def enter_and_work() -> T:
            check(LIBC.setns(self._namespaces[host], CLONE_NEWNET), f"enter {host}")
            return work()

        return on_own_thread(enter_and_work)

    def socket(self, host: str) -> socket.socket:
        """A TCP socket of that host, for any thread to use. It is closed with the network."""
        return self._cleanup.enter_context(self.inside(host, socket.socket))

    def start(self, host: str, *command: object, **options: Any) -> "subprocess.Popen[Any]":
        """Takes Popen's options. The command and its children are ended with the network."""
        return self._start(*self._entry(host), *command, **options)

    def launcher_options(self) -> list[str]:
        """With these, `APP run --deployment D.xml` starts each agent on the emulated host that D.xml names."""
        hosts, shell = self._folder / "hosts", self._folder / "remote-shell"
        hosts.write_text("".join(f"{host} {host} address={self.address(host)}\n" for host in self._namespaces))
        cases = "".join(
            f'  {shlex.quote(host)}) exec {shlex.join(self._entry(host))} sh -c "$3" ;;\n'
            for host in self._namespaces
        )
        shell.write_text(
            f'{KEEP_PRIORITY}\nuntil [ "$1" = -- ]; do shift; done\ncase $2 in\n{cases}esac\nexit 255\n'
        )
        return ["--launcher", "ssh", "--hosts", str(hosts), "--ssh", shlex.join(["sh", str(shell)])]

    def _entry(self, host: str) -> list[str]:
        return ["nsenter", f"--net=/proc/{os.getpid()}/fd/{self._namespaces[host]}"]

    def _start(self, *command: object, **options: Any) -> "subprocess.Popen[Any]":
        def end() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        script = f'{KEEP_PRIORITY}; exec setpriv --pdeathsig KILL "$@"'
        words = ["sh", "-c", script, "sh", *map(str, command)]
        process = self._cleanup.enter_context(subprocess.Popen(words, start_new_session=True, **options))
        self._cleanup.callback(end)
        return process

    def _open(self, path: str, flags: int) -> int:
        descriptor = os.open(path, flags)
        self._cleanup.callback(os.close, descriptor)
        return descriptor

    def _add_host(self, host: str, congestion_control: str) -> None:
        def set_up() -> None:
            check(LIBC.unshare(CLONE_NEWNET), "make a network namespace")
            self._namespaces[host] = self._open("/proc/thread-self/ns/net", os.O_RDONLY)
            self._devices[host] = self._open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            fcntl.ioctl(self._devices[host], TUNSETIFF, struct.pack("16sH22x", b"line", IFF_TUN_NO_PI))
            # Else a connection starts from what the last one learned, and repeats are not alike.
            Path("/proc/sys/net/ipv4/tcp_no_metrics_save").write_text("1")
            commands = [
                "link set lo up",
                "link set line txqueuelen 10000 up",
                f"address add {self.address(host)}/32 dev line",
                f"route add {SUBNET} dev line congctl {congestion_control}",
            ]
            subprocess.run(["ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)

        on_own_thread(set_up)

    def _description(self) -> Iterator[str]:
        """As delay_line.cpp reads it. Link K of the topology is its links 2K and 2K + 1."""
        hosts = self.topology.hosts
        for host in hosts:
            yield f"host {self._devices[host]} {self.address(host)}"
        for link in self.topology.links:
            yield from [f"link {link.bandwidth} {link.latency} {link.queue_bytes}"] * 2
        for source, destination in permutations(hosts, 2):
            links = (2 * index + backward for index, backward in self.topology.route(source, destination))
            yield f"route {hosts.index(source)} {hosts.index(destination)} {' '.join(map(str, links))}"
        yield "start"

    def _join_hosts(self, delay_line: Path) -> None:
        pipe = subprocess.PIPE
        line = self._start(delay_line, stdin=pipe, stdout=pipe, text=True, pass_fds=[*self._devices.values()])
        print(*self._description(), sep="\n", file=line.stdin, flush=True)
        if not line.stdout or line.stdout.readline() != "ready\n":
            raise RuntimeError(f"{delay_line} did not start")


@contextlib.contextmanager
def emulate(topology: Topology, programs: Path, congestion_control: str = "cubic") -> Iterator[Network]:
    """`programs` is the folder that has bench-delay-line."""
    with contextlib.ExitStack() as cleanup:
        network = Network(topology, cleanup)
        for host in topology.hosts:
            network._add_host(host, congestion_control)
        network._join_hosts(programs / "bench-delay-line")
        yield network
