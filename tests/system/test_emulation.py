"""The emulated network of bench/accuracy. A busy machine can only be late, so times have lower bounds alone."""
import os
import subprocess
import sys
import threading
import time
import unittest

import namespaces
from harness import BIN, PATIENCE, SOURCE, Case, eventually, is_running, skip_unless

sys.path += [str(SOURCE / "bench"), str(SOURCE / "bench/accuracy")]
from comparing import AccuracyBench  # noqa: E402
from emulation import emulate  # noqa: E402
from topology import MBIT, MS, Link, Topology, dumbbell  # noqa: E402
from validating import Workload, map_for_real, validate  # noqa: E402

DUMBBELL = dumbbell(Link("west", "east", 8 * MBIT, 5 * MS), 80 * MBIT, [2 * MS, 20 * MS])


def connect(network, source, destination):
    listener, near = network.socket(destination), network.socket(source)
    listener.bind((network.address(destination), 0))
    listener.listen()
    near.settimeout(PATIENCE)
    near.connect(listener.getsockname())
    far = listener.accept()[0]
    far.settimeout(PATIENCE)
    return near, far


class Emulation(Case):
    def test_a_handshake_takes_a_round_trip_of_its_own_route(self):
        with emulate(DUMBBELL, BIN) as network:
            start = time.monotonic()
            connect(network, "left-1", "right-1")[1].close()
            self.assertGreater(time.monotonic() - start, 3 * 25 * MS)

    def test_two_flows_share_the_bottleneck_and_arrive_whole(self):
        data = os.urandom(250_000)
        with emulate(DUMBBELL, BIN) as network:
            pairs = [connect(network, f"left-{k}", f"right-{k}") for k in (0, 1)]
            start = time.monotonic()
            for near, _ in pairs:
                threading.Thread(target=near.sendall, args=[data]).start()
            for _, far in pairs:
                with far, far.makefile("rb") as stream:
                    self.assertEqual(stream.read(len(data)), data)
            self.assertGreater(time.monotonic() - start, 2 * len(data) / (8 * MBIT))

    def test_commands_and_their_children_end_with_the_network(self):
        with self.assertRaises(KeyError), emulate(DUMBBELL, BIN) as network:
            shell = network.start("left-0", "sh", "-c", "sleep 600 & echo $!; wait", stdout=subprocess.PIPE)
            child = int(shell.stdout.readline())
            raise KeyError
        eventually(lambda: not is_running(shell.pid) and not is_running(child), "a process is left")

    def test_hosts_that_no_link_joins_are_refused(self):
        with self.assertRaisesRegex(ValueError, "no links lead from a to c"):
            with emulate(Topology(["a", "b", "c"], [Link("a", "b", MBIT, MS)]), BIN):
                pass

    def test_a_real_map_is_no_better_than_the_network_and_an_app_runs_on_both(self):
        star = Topology("abc", [Link(host, "switch", 8 * MBIT, 2 * MS) for host in "abc"])
        bench = AccuracyBench(BIN, self.folder, 1, self.folder)
        with emulate(star, BIN) as network:
            platform = map_for_real(bench, network, "100ms")
            validate(bench, network, platform, Workload("token-ring", "", ["member 1 1e5"] * 3, "lap_time"))
        least = 3 * (4 * MS + 1e5 / (8 * MBIT))
        (comparison,) = bench.comparisons
        self.assertGreater(comparison.measured, least)
        self.assertGreater(comparison.predicted["tcp"], least / 2)


if __name__ == "__main__":
    namespaces.require("nsenter", "setpriv")
    skip_unless(os.path.exists("/dev/net/tun"), "the kernel has no TUN devices")
    skip_unless((BIN / "bench-delay-line").exists(), "the benchmarks are not built")
    unittest.main()
