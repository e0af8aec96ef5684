"""The Raft service as real processes: its page, kill -9, changes of members, and restarts under load."""
import contextlib
import itertools
import json
import re
import shlex
import subprocess
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import BIN, PATIENCE, SOURCE, Case, eventually, free_ports

RAFT = BIN / "amphi-raft"
LOAD = BIN.parent / "tests/apps/raft_load"


class Cluster(Case):
    """Servers are known by their ports."""

    def setUp(self):
        super().setUp()
        self.ports = free_ports(4)
        self.servers = {}

    def run_raft(self, *words):
        return subprocess.run([RAFT, *words], cwd=self.folder, text=True, capture_output=True, timeout=PATIENCE)

    def try_call(self, port, request, **fields):
        return self.run_raft("call", f"127.0.0.1:{port}", request, json.dumps(fields), "--timeout", "60s")

    def call(self, port, request, **fields):
        done = self.try_call(port, request, **fields)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def refuses(self, cause, port, request, **fields):
        done = self.try_call(port, request, **fields)
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertIn(cause, done.stderr)

    def launch(self, port, log_bytes=2000):
        first = self.ports[0]
        cluster = "new" if port == first else f"127.0.0.1:{first},127.0.0.1:{self.ports[1]}"
        self.servers[port] = self.start(RAFT, "agent", "replica", port, cluster, "300ms", log_bytes, "--open",
                                        "--storage", self.folder / str(port))

    def await_members(self, port, count):
        def has_them():
            status = json.loads(self.try_call(port, "Status").stdout or "null")
            return status and status["leader"] and len(status["members"]) == count and status

        return eventually(has_them, lambda: "".join(server.output for server in self.servers.values()))

    def found(self, **options):
        for port in self.ports[:3]:
            self.launch(port, **options)
        for port in self.ports[:3]:
            self.await_members(port, 3)
        return self.ports[:3]

    def leader(self, port, members=3):
        return int(self.await_members(port, members)["leader"].rpartition(":")[2])

    def kill(self, *ports):
        for port in ports:
            self.servers[port].process.kill()
        for port in ports:
            self.servers[port].wait()

    def assert_holds(self, port, values):
        with ThreadPoolExecutor(4) as pool:
            found = pool.map(lambda key: self.call(port, "Get", key=key)["value"], values)
            self.assertEqual(dict(zip(values, found)), values)

    @contextlib.contextmanager
    def load(self, port):
        """Threads write until the block ends. It yields the writes that were acknowledged."""
        acknowledged, is_over, numbers = {}, threading.Event(), itertools.count()

        def write():
            while not is_over.is_set():
                key = f"key {next(numbers)}"
                if self.try_call(port, "Put", key=key, value=key).returncode == 0:
                    acknowledged[key] = key

        with ThreadPoolExecutor(3) as pool:
            writers = [pool.submit(write) for _ in range(3)]
            try:
                yield acknowledged
            finally:
                is_over.set()
            for writer in writers:
                writer.result()

    def await_writes(self, acknowledged):
        wanted = len(acknowledged) + 6
        eventually(lambda: len(acknowledged) >= wanted, "writes are acknowledged")


class Service(Cluster):
    def test_the_page_does_as_it_says(self):
        page = (SOURCE / "docs/services/raft.md").read_text()
        page = re.sub(r"\b410([1-4])\b", lambda port: str(self.ports[int(port[1]) - 1]), page)
        blocks = re.findall(r"^```(sh|console)\n(.*?)^```", page, re.M | re.S)
        self.assertEqual(len(blocks), 5)
        for kind, block in blocks:
            for line in block.splitlines() * (kind == "sh"):
                words = shlex.split(line)
                self.servers[int(words[3])] = self.start(RAFT, *words[1:], cwd=self.folder)
            for port in list(self.servers) * (kind == "sh"):
                self.await_members(port, len(self.servers))
            for command, shown in re.findall(r"^\$ amphi-raft (.*)\n(.*)", block, re.M):
                done = self.run_raft(*shlex.split(command))
                self.assertEqual(done.returncode, 0, done.stderr)
                # A loaded machine may have had another election.
                shown = re.sub(r'"leader":"[^"]*"|"term":\d+', "...", shown)
                self.assertRegex(done.stdout + done.stderr, ".*".join(map(re.escape, shown.split("..."))))
        self.assert_ends(self.servers[self.ports[0]], 0)

    def test_no_acknowledged_write_is_lost_when_the_leader_and_then_all_are_killed(self):
        ports = self.found()
        leader = self.leader(ports[0])
        follower = next(port for port in ports if port != leader)
        with self.load(follower) as written:
            self.await_writes(written)
            self.kill(leader)
            self.call(follower, "Put", key="during", value="an election")
            self.launch(leader)
            self.await_writes(written)
            self.kill(*ports)
        for port in ports:
            self.launch(port)
        self.await_members(leader, 3)
        self.assert_holds(leader, {**written, "during": "an election"})

    def test_a_rolling_restart_under_load_fails_no_call(self):
        ports = self.found(log_bytes=20_000)
        load = self.start(LOAD, *[f"127.0.0.1:{port}" for port in ports * 2], reports=False)
        logs = ""

        def await_writes_at_every_server():
            for progress in [f"ten more at 127.0.0.1:{port}" for port in ports]:
                load.await_line(progress, load.output.count(progress) + 1)

        leader = self.leader(ports[0])
        for port in sorted(ports, key=lambda port: port != leader):
            await_writes_at_every_server()
            self.servers[port].process.terminate()
            logs += self.assert_ends(self.servers[port], 0).output
            self.launch(port, log_bytes=20_000)
        await_writes_at_every_server()
        load.process.terminate()
        self.assert_ends(load, 0)
        self.assertIn("hands over to", logs)

    def test_storage_stays_bounded_and_a_snapshot_brings_the_store_to_a_new_server(self):
        ports = self.found(log_bytes=200_000)
        values = {}
        for number in range(120):
            values[f"key {number % 4}"] = value = str(number).ljust(100_000, ".")
            self.call(ports[number % 3], "Put", key=f"key {number % 4}", value=value)
        self.launch(new := self.ports[3])
        self.assertEqual(self.await_members(new, 4)["keys"], 4)
        self.assertIn("has received a snapshot", self.servers[new].output)

        # In the end only the new server is left to have the values.
        for members, port in zip((3, 2, 1), ports):
            self.call(new, "RemoveServer", server=f"127.0.0.1:{port}")
            self.assert_ends(self.servers[port], 0)
            self.await_members(new, members)
            stored = sum(file.stat().st_size for file in (self.folder / str(port)).rglob("*.sqlite"))
            self.assertTrue(400_000 < stored < 3_000_000, f"{stored} bytes after 12 MB of writes")
        self.refuses("the last member", new, "RemoveServer", server=f"127.0.0.1:{new}")
        self.kill(new)
        self.launch(new)
        self.await_members(new, 1)
        self.assert_holds(new, values)

    def test_a_dead_server_is_replaced_and_requests_that_would_do_harm_are_refused(self):
        first, second, third = self.found()
        self.refuses("the key is missing", second, "Put", value="a")
        self.refuses("no member is", second, "RemoveServer", server="db9:4100")
        self.kill(third)
        missed = f"hears nothing from .*:{third}"
        eventually(lambda: re.search(missed, self.servers[first].output + self.servers[second].output), missed)
        self.refuses("no majority", first, "RemoveServer", server=f"127.0.0.1:{second}")
        self.call(second, "RemoveServer", server=f"127.0.0.1:{third}")
        self.launch(self.ports[3])
        self.await_members(self.ports[3], 3)

        self.launch(third)
        self.assertIn("has been removed", self.assert_ends(self.servers[third], 0).output)
        self.assertEqual(self.call(self.ports[3], "Get", key="a"), {"value": None})

    def test_a_forgotten_flag_does_no_harm(self):
        first, _, third = self.found()
        self.kill(third)
        words = [RAFT, "agent", "replica", third, f"127.0.0.1:{first}"]
        self.start(*words, "--open").await_line("give its --storage, or remove it first")
        self.assertEqual(len(self.call(first, "Status")["members"]), 3)

        words = [RAFT, "agent", "replica", self.ports[3], "new", "--storage", self.folder / "closed"]
        closed = self.start(*words)
        closed.await_line("only with --open or --peers")
        closed.await_line("leads term 1")
        closed.process.terminate()
        closed.wait()
        self.assertIn("with or without --open", self.assert_ends(self.start(*words, "--open"), 2).output)


if __name__ == "__main__":
    unittest.main()
