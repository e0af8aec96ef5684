"""Real processes on this machine, and what becomes of them."""
import os
import re
import signal
import sqlite3
import subprocess
import time
import unittest
from pathlib import Path

from harness import SOURCE, SUBJECT, Case, agents

SLOW_STREAM = agents("sink", "source 100000 10 10ms")


class Launcher(Case):
    def launch(self, *words, **options):
        return self.start(SUBJECT, "run", *words, **options)

    def test_each_agent_is_a_process_and_two_runs_do_not_collide(self):
        runs = [self.launch(*agents("store", "adder 2000 node-0:7000")) for _ in range(2)]
        pids = {self.assert_ends(run, 0).pid_of(role) for run in runs for role in ("store", "adder")}
        self.assertEqual(len(pids), 4)
        self.assertEqual([run.report["messages"] for run in runs], [4000, 4000])

    def test_more_agents_than_any_kernel_has_threads_are_refused(self):
        run = self.assert_ends(self.launch(*agents("sink:4200000")), 2)
        self.assertIn("is over this machine's limit on threads", run.output)

    def test_it_listens_on_loopback_only(self):
        pid = self.launch(*SLOW_STREAM).pid_of("sink")
        inodes = {re.sub(r"\D", "", os.readlink(link)) for link in Path(f"/proc/{pid}/fd").iterdir()}
        rows = [
            line.split()
            for table in ("tcp", "tcp6")
            for line in Path("/proc/net", table).read_text().splitlines()
        ]
        listeners = [row[1].split(":")[0] for row in rows if row[3] == "0A" and row[9] in inodes]
        self.assertEqual(listeners, ["0100007F"])

    def test_ctrl_c_lists_the_waits_and_leaves_nothing_even_of_a_busy_agent(self):
        run = self.launch(*agents("sink", f"hermit {self.folder}/never"))
        run.pid_of("hermit")
        os.killpg(run.process.pid, signal.SIGINT)
        self.assertIn(
            "node-0:sink[0] is idle in run()\n  node-1:hermit[0] is busy", self.assert_ends(run, 130).output
        )

    def test_killing_the_launcher_leaves_nothing(self):
        run = self.launch(*SLOW_STREAM)
        run.await_line("flowing")
        run.process.kill()
        self.assert_ends(run, -signal.SIGKILL)

    def test_killing_an_agent_tells_its_peers_and_is_the_machines_fault(self):
        run = self.launch(*agents("sink", "source 100 10 10ms"))
        run.await_line("flowing")
        os.kill(run.pid_of("sink"), signal.SIGKILL)
        self.assertIn("lost node-0:sink[0]", self.assert_ends(run, 3).output)
        self.assertIn("the process of node-0:sink[0] on this machine died: Killed", run.report["failure"])

    def test_a_put_that_returned_survives_kill_9_and_the_agent_restarts(self):
        run = self.assert_ends(self.launch(*agents("store 50", "adder 100"), "--restart", "store"), 0)
        self.assertNotEqual(run.pid_of("store", 1), run.pid_of("store", 2))
        self.assertGreaterEqual(run.count("unreachable"), 1)

    def test_a_crash_or_an_exit_is_the_programs_fault(self):
        crash = self.assert_ends(self.launch(*agents(f"store 1 {signal.SIGSEGV.value}", "adder 2")), 1)
        self.assertIn("node-0:store[0] crashed", crash.output)
        self.assertIn("exit status 0", self.assert_ends(self.launch(*agents("quitter", "server")), 1).output)

    def test_an_exit_status_that_a_shell_would_give_is_still_the_programs(self):
        self.assertIn("exit status 255", self.assert_ends(self.launch(*agents("quitter 255")), 1).output)

    def test_it_ends_when_nobody_reads_its_output(self):
        words = ["sh", "-c", '"$@" | true', "sh", SUBJECT, "run", *agents("sink 1e8", "source 100000 10 10ms")]
        self.assertIn("interrupted", self.assert_ends(self.start(*words), 0).output)

    def test_a_busy_agent_does_not_hold_back_what_it_sent_and_is_not_taken_for_dead(self):
        run = self.launch(*agents("sink", f"hermit {self.folder}/go"), "--stall", "0.3")
        run.await_line("flowing")
        time.sleep(1.5)
        self.write("go", "")
        self.assertEqual(self.assert_ends(run, 0).count("received"), 2)

    def test_a_reader_that_computes_for_long_holds_up_its_sender_and_loses_nothing(self):
        run = self.launch(*agents("sink 2e9", "source 400 1000000 0s"), "--stall", "0.7")
        self.assert_ends(run, 0)
        self.assertLess(run.output.index("flowing"), run.output.index("sent all"))
        self.assertEqual([run.count(metric) for metric in ("received", "gaps", "losses")], [400, 0, 0])

    def test_a_reader_that_is_stopped_for_a_while_loses_nothing(self):
        run = self.launch(*agents("sink", "source 200 1000000 2ms"))
        run.await_line("flowing")
        os.kill(run.pid_of("sink"), signal.SIGSTOP)
        time.sleep(1)
        self.assertNotIn("sent all", run.output)
        os.kill(run.pid_of("sink"), signal.SIGCONT)
        self.assertEqual([self.assert_ends(run, 0).count(metric) for metric in ("received", "gaps")], [200, 0])

    def test_a_reader_that_is_stopped_for_good_is_given_up(self):
        run = self.launch(*agents("sink", "source 100 10 10ms"), "--stall", "0.5")
        run.await_line("flowing")
        os.kill(run.pid_of("sink"), signal.SIGSTOP)
        self.assertIn("lost node-0:sink[0]", self.assert_ends(run, 3).output)
        self.assertIn("has not answered", run.report["failure"])

    def test_a_process_that_is_stopped_when_the_run_ends_is_a_failure(self):
        run = self.launch(*agents("sink", "source 100000 10 10ms"), "--until", "3s")
        run.await_line("flowing")
        os.kill(run.pid_of("sink"), signal.SIGSTOP)
        self.assertIn("did not answer at the end of the run", self.assert_ends(run, 3).output)

    def test_storage_is_kept_only_where_asked_and_format_one_opens(self):
        database = self.folder / "store-0.sqlite"
        with sqlite3.connect(database) as connection:
            connection.executescript((SOURCE / "tests/formats/storage-1.sql").read_text())
        for goal, calls in ((45, 3), (46, 1)):
            run = self.launch(*agents("store", f"adder {goal}"), "--storage", self.folder)
            self.assertEqual(self.assert_ends(run, 0).report["messages"], 2 * calls)

        connection.execute("PRAGMA user_version = 2")
        connection.close()
        run = self.launch(*agents("store", "adder 1"), "--storage", self.folder)
        self.assertIn("its format is 2", self.assert_ends(run, 2).output)

        (scratch := self.folder / "scratch").mkdir()
        self.assert_ends(
            self.launch(*agents("store", "adder 3"), env={**os.environ, "TMPDIR": str(scratch)}), 0
        )
        self.assertEqual(list(scratch.iterdir()), [])

    def test_tls_and_spinning_carry_the_same_traffic(self):
        for option in ("--tls", "--spin"):
            run = self.launch(*agents("sink", "source 50 300000 0s"), option)
            self.assertEqual(self.assert_ends(run, 0).count("received"), 50)


class Stripped(Case):
    def test_check_warns_of_a_global_without_its_name_and_of_nothing_else(self):
        stripped = self.folder / "stripped"
        subprocess.run(["strip", "-o", stripped, SUBJECT], check=True)
        if b"san_init" in stripped.read_bytes():
            self.skipTest("nothing tells a sanitizer's data from the program's")

        def check(*specs):
            return self.assert_ends(self.start(stripped, "check", "--executions=20", *agents(*specs)), 0).output

        self.assertEqual(check("sharer:2").count("whose name has been stripped"), 1)
        self.assertNotIn("warning", check("server", "client:2"))


if __name__ == "__main__":
    unittest.main()
