"""amphi-kademlia as a service: real nodes on loopback, which are called from the shell."""
import json
import re
import shlex
import signal
import subprocess
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import BIN, PATIENCE, SOURCE, Case, eventually, free_ports

PROGRAM = BIN / "amphi-kademlia"
READY = r"(?:started a|joined the) network, as (\w+)"


class Service(Case):
    def node(self, *arguments, role="node", port=None, awaits=READY):
        port = port or free_ports(1)[0]
        node = self.start(PROGRAM, "agent", role, port, *arguments, "--open")
        node.place = f"127.0.0.1:{port}"
        node.id = node.await_line(awaits)
        return node

    def execute(self, node, request, fields):
        command = [PROGRAM, "call", node.place, request, json.dumps(fields), "--timeout", f"{PATIENCE}s"]
        return subprocess.run(command, capture_output=True, text=True)

    def call(self, node, request, /, **fields):
        done = self.execute(node, request, fields)
        self.assertEqual(done.returncode, 0, done.stderr + node.output)
        return json.loads(done.stdout)

    def get(self, node, key):
        return self.call(node, "Get", key=key)["value"]

    def assert_refuses(self, node, cause, request, /, **fields):
        done = self.execute(node, request, fields)
        self.assertEqual(done.returncode, 1, done.stdout + done.stderr)
        self.assertIn(cause, done.stderr)

    def test_the_page_does_as_it_says(self):
        page = (SOURCE / "docs/services/kademlia.md").read_text()
        session = "".join(re.findall(r"^```console\n(.*?)^```", page, re.M | re.S))
        ports = dict(zip(("4200", "4201"), free_ports(2)))
        session = re.sub("|".join(ports), lambda port: str(ports[port[0]]), session)
        commands = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.M)
        self.assertGreater(len(commands), 8)
        for command, shown in commands:
            line = re.sub("^amphi-kademlia", f"exec {shlex.quote(str(PROGRAM))}", command)
            program = self.start("sh", "-c", line, reports=False, cwd=self.folder)
            pattern = ".*".join(re.escape(part.strip()) for part in shown.split("..."))
            if "--open" in command:
                program.await_line(pattern)
            else:
                self.assertRegex(self.assert_ends(program, 0).output, pattern or "^$")

    def test_many_calls_at_once_leave_all_nodes_agreed(self):
        first = self.node()
        nodes = [first, self.node(first.place), self.node(first.place)]

        def put(number):
            return self.call(nodes[number % 3], "Put", key=f"key {number % 4}", value=f"é{number}")["copies"]

        with ThreadPoolExecutor(24) as pool:
            self.assertEqual(list(pool.map(put, range(24))), [3] * 24)
        for key in range(4):
            (value,) = {self.get(node, f"key {key}") for node in nodes}
            self.assertEqual(int(value[1:]) % 4, key)

    def test_a_lookup_that_waits_holds_up_nothing_else(self):
        first = self.node()
        frozen = self.node(first.place)
        frozen.process.send_signal(signal.SIGSTOP)
        with ThreadPoolExecutor(40) as pool:
            # One after another, these would outlast the patience of the last.
            replies = pool.map(lambda number: self.call(first, "Get", key=str(number)), range(40))
            self.assertEqual(list(replies), [{"value": None, "answers": 1}] * 40)
        self.assertEqual(self.call(first, "Status")["contacts"], [])

    def test_values_expire_and_a_ttl_of_zero_deletes(self):
        first = self.node()
        second = self.node(first.place)
        self.call(first, "Put", key="brief", value="x", ttl=1)
        self.call(first, "Put", key="deleted", value="x")
        self.call(second, "Put", key="deleted", ttl=0)
        self.assertIsNone(self.get(first, "deleted"))
        eventually(lambda: self.get(second, "brief") is None, "the value is still there")

    def test_values_outlive_every_node_that_first_had_them(self):
        node = self.node()
        self.call(node, "Put", key="a", value="b")
        killed, node = node, self.node(node.place)
        killed.process.kill()
        stopped, node = node, self.node(node.place)
        stopped.process.terminate()
        self.assertIn("handed over 1 of 1 values", self.assert_ends(stopped, 0).output)
        self.assertEqual(self.get(node, "a"), "b")

    def test_a_node_with_storage_rejoins_through_its_contacts(self):
        storage = ("--storage", self.folder / "storage")
        first = self.node(*storage)
        second = self.node(first.place)
        self.call(second, "Put", key="a", value="b")
        first.process.kill()
        first.wait()
        again = self.node(*storage)
        self.assertEqual(again.id, first.id)
        self.assertEqual(self.call(again, "Status")["values"], 1)
        self.assertEqual(self.call(second, "Get", key="a"), {"value": "b", "answers": 2})

    def test_nodes_can_share_one_list_of_members_and_start_in_any_order(self):
        ports = free_ports(2)
        early = self.node(f"127.0.0.1:{ports[0]}", awaits="no member answers")
        members = [f"127.0.0.1:{port}" for port in ports]
        for port in ports:
            self.node(*members, port=port)
        early.await_line(READY)
        eventually(lambda: self.call(early, "Put", key="a", value="b")["copies"] == 3, "they have not all met")

    def test_those_that_cannot_be_reached_are_nobodys_contact(self):
        member = self.node()
        guest = self.node(member.place, role="guest")
        self.node(member.place, "--outbound-only")
        self.assertEqual(self.call(guest, "Put", key="a", value="b"), {"copies": 1})
        self.assertEqual(self.get(guest, "a"), "b")
        state = self.call(member, "Status")
        self.assertEqual((state["contacts"], state["stale"], state["values"]), ([], [], 1))

    def test_what_is_past_a_limit_is_refused_and_the_rest_is_kept(self):
        node = self.node("1h", "1")
        self.assert_refuses(node, "at most 65536 bytes", "Put", key="a", value="x" * 65537)
        self.assert_refuses(node, "a ttl is at most", "Put", key="a", value="x", ttl=2**32 - 1)
        copies = [self.call(node, "Put", key=str(number), value="x" * 65536)["copies"] for number in range(16)]
        self.assertEqual(copies, [1] * 15 + [0])
        self.assertEqual(self.call(node, "Status")["bytes"], 15 * (65536 + 256))
        self.assertEqual(self.call(node, "Put", key="0", value="y" * 65536), {"copies": 1})
        self.assertEqual(self.get(node, "0"), "y" * 65536)


if __name__ == "__main__":
    unittest.main()
