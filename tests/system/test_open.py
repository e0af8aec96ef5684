"""Open nodes as processes: the shell's calls, addresses that travel, upgrades, metrics and logs."""
import json
import os
import re
import shutil
import socket
import subprocess
import unittest
import urllib.error
import urllib.request

from harness import PATIENCE, SUBJECT, Case, await_port, eventually, free_ports

PROGRAM = SUBJECT.with_name("open_subject")
LATER = SUBJECT.with_name("open_subject_later")


class Open(Case):
    def setUp(self):
        super().setUp()
        self.ports = free_ports(4)

    def node(self, index, *options, role="store", program=PROGRAM):
        node = self.start(program, "agent", role, self.ports[index], "--open", *options)
        await_port(self.ports[index])
        return node

    def call(self, node, *words, status=0, program=PROGRAM):
        """`node` is an index or the text of an address. Returns the reply, or else the error."""
        place = f"127.0.0.1:{self.ports[node]}" if isinstance(node, int) else node
        words = [json.dumps(word) if isinstance(word, dict) else str(word) for word in words]
        command = [program, "call", place, *words]
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertLessEqual(done.stdout.count("\n"), 1)
        return json.loads(done.stdout) if done.stdout else done.stderr

    def stop(self, node):
        node.process.terminate()
        return self.assert_ends(node, 0)

    def test_call_has_a_status_for_each_way_to_end(self):
        self.assertIn("Connection refused", self.call(0, "Put", status=3))
        self.node(0)
        self.assertEqual(self.call(0, "Put", {"key": "a", "value": "é\n"}), "")
        self.assertEqual(self.call(0, "Get", {"key": "a"}), {"text": "é\n"})
        self.assertIn("as asked", self.call(0, "Get", {"key": "throw"}, status=1))
        self.assertIn("Add", self.call(0, "Add", status=1))
        self.assertIn("Get", self.call(0, "Gett", status=2))
        self.assertIn("key", self.call(0, "Get", {"key": 1}, status=2))
        self.assertIn("HOST:PORT", self.call("nowhere", "Get", status=2))
        self.assertIn("did not answer", self.call(0, "Hang", "--timeout", "100ms", status=3))
        self.assertIn("only one side uses TLS", self.call(0, "Get", "--public", status=3))

    def test_beyond_loopback_it_needs_a_key_and_it_may_bind_another_address_than_it_gives(self):
        refused = self.start(PROGRAM, "agent", "store", self.ports[0], "--open", "--bind", "0.0.0.0")
        self.assertIn("anybody who can reach", self.assert_ends(refused, 2).output)
        self.node(0, "--host", "behind.invalid", "--bind", "127.0.0.1")
        self.assertRegex(self.call(0, "WhoAreYou")["all"][0], f"@behind.invalid:{self.ports[0]}$")

    def test_another_program_at_the_port_is_named(self):
        with socket.create_server(("127.0.0.1", self.ports[0])) as listener:
            listener.settimeout(PATIENCE)
            for options in ([], ["--public"]):
                place = f"127.0.0.1:{self.ports[0]}"
                caller = self.start(PROGRAM, "call", place, "Get", *options, reports=False)
                with listener.accept()[0] as connection:
                    connection.sendall(b"SSH-2.0-mock\r\n")
                    self.assertIn("it is another program", self.assert_ends(caller, 3).output)

    def test_an_address_is_used_by_processes_that_never_met_its_node(self):
        kept = ["--public", "--storage", self.folder / "kept"]
        self.node(0, "--public")
        keeper = self.node(1, *kept)
        self.call(0, "Put", {"key": "k", "value": "v"}, "--public")
        own, port, child = self.call(0, "WhoAreYou", "--public")["all"]
        self.assertRegex(own, rf"^[0-9a-f]{{16}}@127.0.0.1:{self.ports[0]}$")
        self.assertEqual(self.call(own, "Get", {"key": "k"}, "--public"), {"text": "v"})
        for address, answer in ((child, "child's k"), (port, "v"), (own, "v")):
            order = {"key": "k", "address": address, "stores_address": True}
            self.assertEqual(self.call(1, "GetAt", order, "--public"), {"text": answer})
            keeper.process.kill()
            keeper.wait()
            keeper = self.node(1, *kept)
            self.assertEqual(self.call(1, "GetAt", {"key": "k"}, "--public"), {"text": answer})

    def test_a_node_that_moves_is_found_again_by_its_old_address(self):
        kept = ["--storage", self.folder / "kept"]
        self.node(0)
        mover = self.node(1, *kept)
        before = self.call(1, "WhoAreYou")["all"][0]
        self.assertEqual(self.call(0, "GetAt", {"address": before, "stores_address": True}), {"text": ""})
        self.stop(mover)
        self.node(2, *kept)
        after = self.call(2, "WhoAreYou")["all"][0]
        self.assertEqual(after, f"{before[:16]}@127.0.0.1:{self.ports[2]}")
        self.call(2, "Put", {"key": "k", "value": "moved"})
        self.call(2, "GetAt", {"text": f"127.0.0.1:{self.ports[0]}"})
        self.assertEqual(self.call(0, "GetAt", {"key": "k"}), {"text": "moved"})

    def test_no_call_fails_and_none_is_repeated_while_a_node_is_upgraded_and_back(self):
        options = {"role": "adder"}
        kept = ["--storage", self.folder / "kept"]
        node = self.node(0, *kept, **options)
        totals = self.folder / "totals"
        streams = {"stdin": subprocess.PIPE, "stdout": self.enterContext(open(totals, "a"))}
        loads = [
            self.enterContext(subprocess.Popen([program, "load", f"127.0.0.1:{self.ports[0]}"], **streams))
            for program in (PROGRAM, LATER)
        ]
        for program in (LATER, PROGRAM, None):
            enough = len(totals.read_text()) + 200
            eventually(lambda: len(totals.read_text()) > enough, "the load has stopped")
            if program:
                self.stop(node)
                node = self.node(0, *kept, program=program, **options)
        for load in loads:
            load.stdin.close()
            self.assertEqual(load.wait(PATIENCE), 0)
        seen = sorted(map(int, totals.read_text().split()))
        self.assertEqual(seen, list(range(1, len(seen) + 1)))
        self.assertEqual(self.call(0, "Add", program=LATER), {"by": "later", "total": len(seen)})

    def test_a_stop_handler_has_only_the_time_of_grace(self):
        node = self.start(PROGRAM, "agent", "adder", self.ports[0], "1h", "--open", "--grace", "200ms")
        node.await_line("ready")
        self.assertRegex(self.stop(node).output, "(?s)stopping.*--grace")

    def metrics(self, path="metrics"):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{self.ports[1]}/{path}", timeout=PATIENCE) as page:
            return page.read().decode()

    def test_metrics_and_logs_keep_a_name_as_text(self):
        node = self.node(0, "--metrics", f"127.0.0.1:{self.ports[1]}", role="adder")
        silent = self.enterContext(socket.create_connection(("127.0.0.1", self.ports[1])))
        silent.sendall(b"GET /metr")
        self.call(0, "Text", {"text": 'a"} 1\nforged \\ \x1b'})
        page = eventually(lambda: "forged" in (text := self.metrics()) and text, "nothing is recorded")
        self.assertIn('amphi_recorded_sum{name="a\\"} 1\\nforged \\\\ \x1b"} 2.5\n', page)
        self.assertIn("amphi_received_messages_total 1\n", page)
        self.assertIn("amphi_opened_connections_total 1\n", page)
        self.assertRaisesRegex(urllib.error.HTTPError, "404", self.metrics, "other")
        self.assertIn('] a"} 1\\nforged \\ \\x1b\n', self.stop(node).output)
        if os.environ.get("AMPHI_SKIP_NOTHING") or shutil.which("promtool"):
            subprocess.run(["promtool", "check", "metrics"], input=page, text=True, check=True)

    def test_under_systemd_each_line_of_standard_error_has_its_priority(self):
        journal = self.write("journal", "")
        stream = f"{journal.stat().st_dev}:{journal.stat().st_ino}"
        with open(journal, "w") as errors:
            node = subprocess.Popen([PROGRAM, "agent", "adder", str(self.ports[0]), "--open"], stderr=errors,
                                    stdout=subprocess.PIPE, env={**os.environ, "JOURNAL_STREAM": stream})
        self.addCleanup(node.kill)
        eventually(lambda: "ready" in journal.read_text(), journal.read_text)
        node.terminate()
        self.assertEqual((node.communicate(timeout=PATIENCE)[0], node.returncode), (b"", 0))
        lines = journal.read_text().splitlines()
        self.assertRegex(lines[0], r"^<6>.* ready$")
        self.assertRegex(lines[1], r"^<4>.* warning: stopping$")
        self.assertEqual([line for line in lines if not re.match(r"<\d>", line)], [])

    def test_handshakes_that_never_end_do_not_use_up_its_descriptors(self):
        self.start("sh", "-c", 'ulimit -n 64 && exec "$@"', "sh", PROGRAM, "agent", "store", self.ports[0],
                   "--open", "--public")
        await_port(self.ports[0])
        for _ in range(200):
            self.enterContext(socket.create_connection(("127.0.0.1", self.ports[0])))
        self.assertEqual(self.call(0, "Get", "--public", "--timeout", "8s"), {"text": ""})


if __name__ == "__main__":
    unittest.main()
