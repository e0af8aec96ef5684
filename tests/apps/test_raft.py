"""The Raft app: its store survives faults, and the checker finds the planted mistakes."""
import os
import pathlib
import re
import signal
import subprocess
import unittest

from harness import APP_PATIENCE, AppTest


# Each mistake, with bounds under which the checker finds it, and what it says.
MISTAKES = {
    "forget-vote": ("--crashes 1 --until 400ms --strategy random --executions 3000", "two leaders in term"),
    "commit-old-term": ("--timeouts 10 --until 1200ms --strategy pct --depth 8 --executions 15000",
                        "state machine safety"),
    "stale-read": ("--agent 'client:3 1' --timeouts 10 --until 700ms --strategy random --executions 1000",
                   "not linearizable|acknowledged write .* is lost"),
}


def child_that_holds(parent, file_name):
    """The process that the launcher started for an agent is the one with its storage open."""
    for children in pathlib.Path(f"/proc/{parent}/task").glob("*/children"):
        for child in children.read_text().split():
            if any(link.resolve().name == file_name for link in pathlib.Path(f"/proc/{child}/fd").iterdir()):
                return int(child)
    raise LookupError(file_name)


class Raft(AppTest):
    app = "raft"

    def test_the_checker_finds_each_planted_mistake(self):
        for mistake, (bounds, complaint) in MISTAKES.items():
            with self.subTest(mistake):
                self.assertRegex(self.execute(f"check --agent 'server:3 150ms {mistake} 1' {bounds}", 1),
                                 complaint)

    def test_the_real_protocol_passes_within_the_same_bounds(self):
        for mistake, (bounds, _) in MISTAKES.items():
            with self.subTest(mistake):
                self.passes(f"check --agent 'server:3 150ms none 1' {bounds}")

    def test_no_write_is_lost_when_all_servers_lose_power(self):
        self.write("faults", "1s crash node-0 node-1 node-2\n2s restart node-0 node-1 node-2\n")
        metrics = self.passes("sim --agent server:3 --agent 'client:2 20 100ms' --faults faults")
        self.assertEqual(metrics["writes_kept"]["count"], 40)
        self.assertGreater(metrics["elected_at"]["max"], 2)

    def test_only_a_majority_makes_progress(self):
        self.write("faults", "500ms partition server[0] server[1] server[2]\n5s heal\n")
        metrics = self.passes("sim --agent server:5 --agent 'client:2 20 100ms' --faults faults")
        self.assertEqual(metrics["writes_kept"]["count"], 40)
        self.assertGreater(metrics["latency"]["max"], 4.4)

    def test_no_acknowledged_write_is_lost_when_the_leader_is_killed(self):
        command = self.command("run --agent server:3 --agent 'client:2 40 50ms' --until 60s")
        with subprocess.Popen(command, cwd=self.folder, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as launcher:
            for line in launcher.stdout:
                if elected := re.search(r"server (\d) leads", line):
                    leader = elected[1]
                if "is half way" in line:
                    break
            os.kill(child_that_holds(launcher.pid, f"server-{leader}.sqlite"), signal.SIGKILL)
            rest = launcher.communicate(timeout=APP_PATIENCE)[0]
        self.assertEqual(launcher.returncode, 0, rest)
        self.assertRegex(rest, r"server \d leads")
        self.assertEqual(self.report()["metrics"]["writes_kept"]["count"], 80)


def replicas(count, log_bytes=200):
    """The first founds the cluster, and the others join it."""
    return (f"--agent 'replica 4100 new 150ms {log_bytes}' "
            f"--agent 'replica:{count - 1} 4100 node-0:4100,node-1:4100 150ms {log_bytes}'")


class Replicas(AppTest):
    """The role that is deployed. The monitors judge each of these runs."""

    app = "raft"

    def simulate(self, options, faults):
        self.write("faults", faults)
        return self.passes(f"sim {options} --faults faults --until 8s")

    def test_the_checker_covers_changes_of_members_and_snapshots(self):
        self.write("faults", "0s crash replica[3]\n300ms restart replica[3]\n")
        for strategy in ("random", "pct"):
            with self.subTest(strategy):
                self.execute(f"check {replicas(4)} --agent 'user:2 3' --agent 'remover 0 100ms' "
                             "--faults faults --crashes 1 --drops 1 --timeouts 30 --until 1s "
                             f"--strategy {strategy} --executions 100", 0)
                self.assertEqual(self.report()["sometimes"],
                                 {"a snapshot arrives in several chunks": True, "a replica is removed": True})

    def test_the_store_is_linearizable_while_members_change_under_churn(self):
        self.write("faults", "0s churn replica up=1500ms down=300ms\n1s partition node-0 node-5\n2s heal\n")
        self.execute(f"sim {replicas(5)} --agent 'user:3 20 30ms 1s' --agent 'remover 0 1500ms' "
                     "--agent 'remover 2 3s' --faults faults --until 6s --seeds 15 --drops 10 --jitter 100", 0)
        self.assertEqual(self.report()["sometimes"],
                         {"a snapshot arrives in several chunks": True, "a replica is removed": True})

    def test_no_write_is_lost_when_all_lose_power(self):
        metrics = self.simulate(f"{replicas(3)} --agent 'user:2 20 100ms 500ms'",
                                "1s crash node-0 node-1 node-2\n2s restart node-0 node-1 node-2\n")
        self.assertEqual(metrics["writes_kept"]["count"], 40)
        self.assertGreater(metrics["snapshots_taken"]["count"], 3)

    def test_one_that_was_cut_off_deposes_nobody_and_catches_up_from_a_snapshot(self):
        metrics = self.simulate(f"{replicas(3)} --agent 'user:2 30 20ms 100ms'",
                                "100ms crash node-2\n2s partition node-2\n2100ms restart node-2\n4s heal\n")
        self.assertEqual(metrics["elected_at"]["count"], 1)
        self.assertGreater(metrics["chunks_installed"]["min"], 1)
        self.assertEqual(metrics["writes_kept"]["count"], 60)

    def test_calls_wait_until_there_is_a_leader_with_a_majority(self):
        """The users can reach only the leader, and it can reach no other replica."""
        metrics = self.simulate(f"{replicas(3)} --agent 'user:4 20 50ms'",
                                "300ms partition node-0 node-3 node-4 node-5 node-6\n2s heal\n")
        self.assertNotIn("failed_calls", metrics)
        self.assertEqual(metrics["writes_kept"]["count"], 80)
        self.assertGreater(metrics["latency"]["max"], 1.6)

    def test_a_leader_that_stops_is_replaced_without_a_timeout(self):
        metrics = self.simulate(f"{replicas(3)} --agent 'user:2 20 50ms'", "500ms stop replica[0]\n")
        self.assertEqual(metrics["elected_at"]["count"], 2)
        self.assertLess(metrics["elected_at"]["max"], 0.51)
        self.assertEqual(metrics["writes_kept"]["count"], 40)

    def test_wrong_arguments_are_refused(self):
        self.refuses("sim --agent 'replica 4100 nwe'", 'or "new" to found a cluster')
        self.refuses("sim --agent 'replica 4100 new 0s'", "are above 0")
        self.refuses("sim --agent user", "a user needs a replica")


if __name__ == "__main__":
    unittest.main()
