"""A public DHT of 200 real processes on several machines, one of them behind a NAT, whose nodes come and go.

AMPHI_NODES gives another size, from 30.
"""
import itertools
import json
import os
import random
import signal
import subprocess
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import BIN, PATIENCE
from namespaces import Network, require

PROGRAM = BIN / "amphi-kademlia"
NODES = int(os.environ.get("AMPHI_NODES", 200))
READY = r"(?:started a|joined the) network, as (\w+)"
# How many nodes join at once. More would make calls time out on a loaded machine.
WAVE = 10
NAT = """
table ip nat {
  chain leaving {
    type nat hook postrouting priority srcnat
    ip saddr 192.168.77.0/24 counter masquerade
  }
}
"""


class OpenNetwork(Network):
    """The machine "home" is behind "hub", and the others have no route to it."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        home = cls.namespace("home")
        subprocess.run(["ip", "netns", "add", home], check=True)
        cls.addClassCleanup(cls.remove, home)
        cls.ip("hub", f"link add inside type veth peer name eth0 netns {home}",
               "address add 192.168.77.1/24 dev inside", "link set inside up")
        cls.ip("home", "link set lo up", "address add 192.168.77.2/24 dev eth0", "link set eth0 up",
               "route add default via 192.168.77.1")
        subprocess.run(cls.within("hub", "sh", "-c", "echo 1 > /proc/sys/net/ipv4/ip_forward"), check=True)
        subprocess.run(cls.within("hub", "nft", "-f", "-"), input=NAT, text=True, check=True)

    @classmethod
    def within(cls, machine, *command):
        return ["ip", "netns", "exec", cls.namespace(machine), *map(str, command)]

    def setUp(self):
        super().setUp()
        self.random = random.Random(1)
        self.ports = itertools.count(4200)
        self.members = []
        self.values = {}
        self.pool = self.enterContext(ThreadPoolExecutor(4))

    def agent(self, machine, *arguments):
        command = self.within(machine, PROGRAM, "agent", *arguments, "--open", "--public")
        return self.start(*command, reports=False)

    def some_member(self):
        return self.random.choice(self.members).place

    def join(self, count):
        for first in range(0, count, WAVE):
            wave = []
            for port in itertools.islice(self.ports, min(WAVE, count - first)):
                machine, host = self.random.choice(list(self.addresses.items()))
                through = [self.some_member()] if self.members else []
                wave.append(self.agent(machine, "node", port, *through, "--host", host))
                wave[-1].place = f"{host}:{port}"
            for node in wave:
                node.await_line(READY)
            self.members += wave

    def leave(self, count):
        """Half are killed, and half are asked to stop."""
        for number, node in enumerate(self.random.sample(self.members, count)):
            self.members.remove(node)
            node.process.send_signal(signal.SIGTERM if number % 2 else signal.SIGKILL)
            self.assert_ends(node, 0 if number % 2 else -signal.SIGKILL)

    def call(self, machine, place, request, /, **fields):
        options = ["--public", "--timeout", f"{PATIENCE}s"]
        command = self.within(machine, PROGRAM, "call", place, request, json.dumps(fields), *options)
        done = subprocess.run(command, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def put(self, machine, place, key, value):
        self.assertGreater(self.call(machine, place, "Put", key=key, value=value)["copies"], 0)
        self.values[key] = value

    def assert_all_values_are_found(self, machine, choose_place):
        def get(key, place):
            return self.call(machine, place, "Get", key=key)["value"]

        found = self.pool.map(get, self.values, [choose_place() for _ in self.values])
        self.assertEqual(dict(zip(self.values, found)), self.values, f"from {machine}")

    def test_values_are_found_from_every_machine_after_churn(self):
        # These values must make their way from the first node to those that join.
        self.join(1)
        for number in range(5):
            self.put("m0", self.some_member(), f"early {number}", "x")
        tenth = NODES // 10
        self.join(NODES - tenth - 1)

        # Behind the NAT, a guest takes calls on loopback, the users put and get unasked, and the rest idle.
        door = self.members[-1]
        users = [self.agent("home", "user", door.place, 2, "2s", name, "--outbound-only") for name in "ab"]
        hidden = [self.agent("home", "guest", 4200, door.place)]
        hidden += [self.agent("home", "node", 4200, door.place, "--outbound-only") for _ in range(tenth - 3)]
        for node in hidden + users:
            node.await_line(READY)
        self.put("home", "127.0.0.1:4200", "from home", "x")

        # They have all joined through the door, so it would be the first to know them.
        state = self.call("hub", door.place, "Status")
        known = {address.partition("@")[0] for address in state["contacts"] + state["stale"]}
        self.assertGreaterEqual(len(known), 20)
        self.assertLessEqual(known, {node.await_line(READY) for node in self.members})

        for turn, machine in enumerate(self.addresses):
            self.put(machine, self.some_member(), f"turn {turn}", "x")
            self.put(machine, self.some_member(), "replaced", f"{9 - turn}")
            self.leave(tenth)
            self.join(tenth)
        for name, user in zip("ab", users):
            self.assert_ends(user, 0)
            self.values |= {f"{name}/{number}": "new" for number in range(2)}

        for machine in [*self.addresses, "home"]:
            self.assert_all_values_are_found(machine, self.some_member)
        self.assert_all_values_are_found("home", lambda: "127.0.0.1:4200")
        self.assertEqual([node.output for node in self.members + hidden if node.process.poll() is not None], [])
        rules = subprocess.check_output(self.within("hub", "nft", "list", "ruleset"), text=True)
        self.assertRegex(rules, r"counter packets [1-9]")


if __name__ == "__main__":
    require("nft")
    unittest.main()
