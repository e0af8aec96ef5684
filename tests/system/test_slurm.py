"""Runs, sweeps and searches against a real slurmctld and three slurmd."""
import contextlib
import os
import signal
import subprocess
import unittest
from pathlib import Path

from campaign import GATED, WORKERS, Campaign
from cluster import Cluster
from harness import BIN, SUBJECT, agents, eventually
from namespaces import require

COMMIT = BIN / "amphi-two-phase-commit"
CONFIGURATION = """TaskPlugin=task/none
MpiDefault=none
ReturnToService=2
NodeName=n0 NodeHostname=m0 NodeAddr=10.77.0.10 Port=6820 CPUs=1
NodeName=n1 NodeHostname=m1 NodeAddr=10.77.0.11 Port=6821 CPUs=1
NodeName=n2 NodeHostname=m2 NodeAddr=10.77.0.12 Port=6822 CPUs=1
PartitionName=all Nodes=n[0-2] Default=YES State=UP
"""
PROLOG = "#!/bin/sh\necho print Welcome to a talkative node\n"


class Slurm(Cluster, Campaign):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.start_slurm(CONFIGURATION, nodes=3)
        cls.await_idle()

    @classmethod
    def await_idle(cls):
        states = cls.on("hub", "sinfo", "--noheader", "--format=%t %D")
        eventually(
            lambda: subprocess.run(states, capture_output=True, text=True).stdout == "idle 3\n", cls.servers_log
        )

    def launch(self, *words, inside=(), **options):
        self.addCleanup(self.await_idle)
        return self.start(*self.on("hub", *inside, SUBJECT, "run", "--launcher", "slurm", *words), **options)

    def test_outside_an_allocation_it_makes_one_and_gives_it_back(self):
        run = self.assert_ends(self.launch(*agents("""echo:3 'a "b"  c'""", "all:30")), 0)
        for machine in ("m0", "m1", "m2"):
            self.assertIn(f"""on {machine} with <a "b"  c>""", run.output)
        self.assertEqual(run.report["messages"], 900)

    def test_inside_an_allocation_it_keeps_to_its_nodes(self):
        run = self.launch(
            *agents("echo:4", "store 20", "adder 40"),
            "--restart",
            "store",
            "--restart",
            "echo",
            "--processes",
            3,
            inside=["salloc", "--nodelist=n[1-2]"],
        )
        self.assertEqual([self.assert_ends(run, 0).output.count(f"on m{node}") for node in range(3)], [0, 2, 2])

    def test_a_hosts_file_picks_the_nodes_and_killing_the_launcher_leaves_nothing(self):
        run = self.launch(
            *agents("sink", "source 100000 10 10ms", "echo"), "--hosts", self.write("hosts", "n2\nn0")
        )
        run.await_line("flowing")
        self.assertEqual(run.await_line("on (m.) with"), "m2")
        run.process.kill()
        self.assert_ends(run, -signal.SIGKILL)

    def test_a_refused_allocation_is_the_machines_fault(self):
        run = self.launch(*agents("echo"), "--salloc=--partition=none")
        self.assertIn("salloc gave no allocation", self.assert_ends(run, 3).output)

    def test_a_capture_shows_what_agents_print_and_nothing_of_the_control_stream(self):
        # The agents' arguments are in the same message as the key, and come back in a line of the log.
        words = agents("echo hidden-argument", "printer printf 78", "sink", "source 1 64 0s")
        for tls in ([], ["--tls"]):
            packets = self.capture(lambda: self.assertIn(
                "with <hidden-argument>", self.assert_ends(self.launch(*words, *tls), 0).output))
            seen = [text in packets for text in (b"hidden-argument", b"amphi-control", b"line 77", b"s" * 64)]
            self.assertEqual(seen, [False, True, True, not tls])

    def test_a_process_that_its_node_does_not_confirm_is_told_nothing(self):
        # This srun runs the program as it is asked to, but the second step finds no such process.
        environment = self.stand_in("srun", 'case "$*" in *amphi-confirm*) exit 0;; esac; exec $real "$@"')
        run = self.assert_ends(self.launch(*agents("echo"), env=environment), 3)
        self.assertIn("did not start: its machine did not confirm", run.output)
        self.assertNotIn("with <>", run.output)

    def test_a_batch_job_that_exports_nothing_and_has_sruns_variables_set_runs(self):
        variables = (
            "SLURM_LABELIO=1 SLURM_STDINMODE=none SLURM_STDOUTMODE=/dev/null SLURM_STDERRMODE=/dev/null "
            "SLURM_DEBUG=1 SLURM_SRUN_MULTI=1 SLURM_BCAST=/no/such/ SLURM_CLUSTERS=other SLURM_EXACT=1 "
            "SLURM_EXCLUSIVE=1 SRUN_CPUS_PER_TASK=9 SLURM_NTASKS_PER_NODE=9 SLURM_DISTRIBUTION=arbitrary "
            "SLURM_MEM_PER_CPU=9 SLURM_MEM_PER_NODE=9 SLURM_GPUS=9 SLURM_THREADS_PER_CORE=9 SLURM_EXIT_ERROR=0 "
            f"SLURM_TASK_PROLOG={self.write('prolog', PROLOG)}"
        )
        (self.folder / "prolog").chmod(0o755)
        variables += f" SLURM_CONF={os.environ['SLURM_CONF']}"
        run = f"{variables} {SUBJECT} run --launcher slurm --agent echo:2; echo status $?"
        self.addCleanup(self.await_idle)
        log = self.write("log", "")
        self.slurm("sbatch", "--export=NIL", "--nodes=2", f"--output={log}", f"--wrap={run}")
        eventually(lambda: "status " in log.read_text(), log.read_text)
        self.assertRegex(log.read_text(), r"(?s)(on m. with <>.*){2}status 0")

    def test_an_allocation_on_another_cluster_is_the_only_one_that_is_asked(self):
        # A second cluster needs a database, so these stand-ins answer only when they are asked about it.
        cluster = "far:10.77.0.9:6817:9728:109"
        self.stand_in("salloc", f'export SLURM_JOB_ID=7 SLURM_WORKING_CLUSTER={cluster}; '
                      'until [ "$1" = /bin/sh ]; do shift; done; echo A notice of the site; exec "$@"')
        self.stand_in("scontrol", """case "$*" in
            *config) echo 'ClusterName = test';;
            *--clusters=far*job*) echo JobId=7 JobState=RUNNING NodeList=f0;;
            *--clusters=far*node*) echo NodeName=f0 NodeAddr=127.0.0.1;;
            esac""")
        environment = self.stand_in("srun", f'[ "$SLURM_WORKING_CLUSTER" = {cluster} ] || exit 1; '
                                    'for last; do :; done; exec sh -c "$last"')
        run = self.launch(*agents("echo"), "--salloc=--clusters=far", env=environment)
        self.assertIn("with <>", self.assert_ends(run, 0).output)

    def take_down(self, node):
        self.slurm("scontrol", "update", f"NodeName={node}", "State=DOWN", "Reason=test")
        # This fails if the node has come back by itself.
        resume = self.on("hub", "scontrol", "update", f"NodeName={node}", "State=RESUME")
        self.addCleanup(subprocess.run, resume, capture_output=True)

    def test_the_agents_of_a_failed_node_restart_on_another_or_are_missed(self):
        run = self.launch(*agents("sink", "source 100000 10 10ms", "store"), "--restart", "sink")
        run.await_line("flowing")
        self.take_down("n0")
        run.await_line(r"sink\[0\] on n0 died: its node has failed; restarting it on n1")
        run.await_line("flowing", 2)
        self.take_down("n2")
        run.await_line(r"store\[0\] on n2 died: its node has failed\n")
        self.slurm("scancel", "--name=subject")
        self.assertIn("on n2 died: its node has failed", self.assert_ends(run, 3).report["failure"])

    def test_a_step_that_runs_out_of_memory_is_told_from_a_program_that_exits(self):
        # Only with cgroups does Slurm know why the kernel has killed a process. srun then exits with 1.
        environment = self.stand_in("srun", '$real "$@"; status=$?; exit $((status == 137 ? 1 : status))')
        run = self.launch(*agents("store 5", "adder 10", "sink"), "--restart", "store", env=environment)
        self.assertIn("died: its job step ran out of memory; restarting it", self.assert_ends(run, 0).output)
        run = self.launch(*agents("store 5", "adder 10"), env=environment)
        self.assertIn("ran out of memory", self.assert_ends(run, 3).report["failure"])
        for status in (0, 1, 255):
            run = self.launch(*agents(f"quitter {status}"))
            self.assertIn(f"died: exit status {status}", self.assert_ends(run, 1).output)

    def submit(self, *command, **options):
        self.addCleanup(self.await_idle)
        program = self.start(*self.on("hub", *command), cwd=self.folder, **options)
        return program, program.await_line(r"Slurm job (\d+)\n")

    def slurm(self, *command):
        return subprocess.check_output(self.on("hub", *command), text=True)

    def search(self, program, *words):
        return self.submit(program, "check", "--launcher=slurm", "--jobs=3", *words)

    def busy_task(self):
        """The process of a search on this test's nodes, once it has computed for a third of a second."""
        for node in range(3):
            for pid in subprocess.check_output(
                ["ip", "netns", "pids", self.namespace(f"m{node}")], text=True
            ).split():
                with contextlib.suppress(OSError):
                    stat = Path(f"/proc/{pid}/stat").read_text().split()
                    if stat[1] == "(subject)" and int(stat[13]) > os.sysconf("SC_CLK_TCK") / 3:
                        return int(pid)

    def shares_of(self, search):
        return list(map(int, search.await_line("executions by task: (.*)\n").split(" + ")))

    def test_a_sweep_as_an_array_resumes_and_gives_what_a_local_one_does(self):
        self.folder = self.folder / "it's 100%a"
        self.folder.mkdir()
        grid = ["--vary=n=0..3", "--seeds=2", "--", self.script(GATED.replace("$$", "$(hostname)")), *WORKERS]
        command = [BIN / "amphi", "sweep", "--output=out", "--launcher=slurm", "--jobs=3", *grid]
        sweep, job = self.submit(*command, reports=False)
        sweep.await_line("6 of 8 made, 2 failed")
        eventually(lambda: len(self.starts()) == 8, self.starts)
        self.slurm("scancel", job)
        self.assertIn(f"Slurm job {job} ended before its work was done", self.assert_ends(sweep, 3).output)
        self.assertEqual(self.table("results", "outcome"), ["error"] * 2 + ["ok"] * 4 + ["pending"] * 2)

        self.write("open", "")
        self.assertIn("6 made before", self.assert_ends(self.submit(*command, reports=False)[0], 2).output)
        self.assertEqual(len(self.starts()), 10)
        self.assertLessEqual({start.split()[0] for start in self.starts()}, {"m0", "m1", "m2"})
        on_slurm = self.table(), self.table("summary")
        (self.folder / "out").rename(self.folder / "first")
        self.amphi("sweep", "--output=out", *grid, status=2)
        self.assertEqual((self.table(), self.table("summary")), on_slurm)

    def test_a_killed_sweep_takes_its_array_with_it(self):
        grid = ["--vary=n=3", "--seeds=5", "--", self.script(GATED), *WORKERS]
        sweep, _ = self.submit(BIN / "amphi", "sweep", "--output=out", "--launcher=slurm", *grid, reports=False)
        eventually(lambda: len(self.starts()) == 3, self.starts)
        sweep.process.kill()
        eventually(lambda: self.slurm("squeue", "--noheader") == "", "the array is left")
        self.assertEqual(list(self.folder.glob("out/runs/*.json")), [])

    def test_the_tasks_of_a_search_add_up_to_the_whole_with_early_timers_and_crashes(self):
        words = [*agents("sink", "source 5 0 1s"), "--crashes=1", "--drops=2", "--timeouts=2"]
        whole = self.assert_ends(self.start(SUBJECT, "check", *words), 0).report
        search = self.assert_ends(self.search(SUBJECT, *words)[0], 0)
        self.assertEqual(sum(self.shares_of(search)), whole["executions"])
        self.assertEqual(search.report | {"options": []}, whole | {"options": []})
        self.assertEqual(list(self.folder.glob(".amphi-*")), [])

    def test_the_branches_of_a_task_that_is_lost_go_to_one_that_starts_late(self):
        search, job = self.search(SUBJECT, *agents("server", "client:4"), "--sbatch=--hold")
        self.slurm("scontrol", "release", f"{job}_0")
        # A task that is killed in the midst of its work holds branches that no other knows of.
        pid = eventually(self.busy_task, lambda: search.output)
        os.kill(pid, signal.SIGKILL)
        self.slurm("scontrol", "release", f"{job}_1,{job}_2")
        # Four clients make three calls each: 12! / 3!^4 orders.
        self.assertEqual(self.assert_ends(search, 0).report["executions"], 369600)
        self.assertEqual(sum(self.shares_of(search)), 369600)
        self.assertLess(max(self.shares_of(search)), 369600)

    def test_a_counterexample_comes_back_from_a_task(self):
        search, _ = self.search(COMMIT, "--crashes=1")
        self.assertEqual(self.assert_ends(search, 1).report["outcome"], "deadlock")
        self.assertEqual(sum(self.shares_of(search)), search.report["executions"])
        replay = self.start(COMMIT, "replay", self.folder / search.report["counterexample"])
        self.assertEqual(self.assert_ends(replay, 1).report["outcome"], "deadlock")

    def test_tasks_refuse_a_deployment_that_changed_while_they_waited(self):
        actors = '<platform version="4.1"><actor host="a" function="server"/>{}</platform>'
        client = '<actor host="b" function="client"/>'
        deployment = self.write("d.xml", actors.format(client * 2))
        search, job = self.search(SUBJECT, "--deployment", deployment, "--sbatch=--hold")
        self.write("d.xml", actors.format(client))
        self.slurm("scontrol", "release", job)
        self.assertIn("has changed since the search began", self.assert_ends(search, 3).output)

    def test_a_refused_array_is_the_machines_fault(self):
        command = self.on("hub", COMMIT, "check", "--launcher=slurm", "--sbatch=--partition=none")
        search = self.assert_ends(self.start(*command, cwd=self.folder), 3)
        self.assertIn("sbatch did not take the job array", search.output)
        self.assertEqual(list(self.folder.glob(".amphi-*")), [])


if __name__ == "__main__":
    require("slurmctld", "slurmd", "srun", "sbatch")
    unittest.main()
