"""Job arrays on clusters as people have them set up."""
import os
import signal
import subprocess
import sys
import unittest

from campaign import FARM, GATED, WORKERS, Campaign
from cluster import Cluster
from harness import BIN, eventually
from namespaces import require

SEARCH = [BIN / "amphi-ping", "check", "--launcher=slurm"]
SWEEP = [BIN / "amphi", "sweep", "--output=out", "--launcher=slurm"]
CONFIGURATION = """MaxJobCount=200
MessageTimeout=3
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=n0 NodeHostname=m0 NodeAddr=10.77.0.10 CPUs=2
PartitionName=all Nodes=n0 Default=YES
PartitionName=other Nodes=n0
PartitionName=urgent Nodes=n0 PriorityTier=2
"""


class Real(Cluster, Campaign):
    """A slurmctld with limits and preemption, and one slurmd."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.start_slurm(CONFIGURATION, nodes=1)

    def setUp(self):
        super().setUp()
        eventually(lambda: self.slurm("sinfo", "--noheader", "--format=%t") == "idle\n", self.servers_log)

    def slurm(self, *command):
        return subprocess.run(self.on("hub", *command), capture_output=True, text=True).stdout

    def submit(self, *command, **variables):
        return self.start(*self.on("hub", *command), reports=False, cwd=self.folder, env=os.environ | variables)

    def gated_sweep(self, *options, **variables):
        """Returns once its one run waits for the file "open"."""
        sweep = self.submit(*SWEEP, *options, "--vary=n=3", "--", self.script(GATED), *WORKERS, **variables)
        eventually(self.starts, lambda: sweep.output)
        return sweep

    def signal_controller(self, number):
        os.kill(int((self.common / "controller.pid").read_text()), number)

    def test_variables_neither_hide_the_array_nor_save_it_from_scancel_and_wishes_are_kept(self):
        variables = {"SQUEUE_PARTITION": "all", "SQUEUE_STATES": "PENDING", "SQUEUE_NAMES": "none"}
        variables |= {"SCANCEL_PARTITION": "all", "SCANCEL_STATE": "PENDING", "SCANCEL_INTERACTIVE": "true"}
        variables |= {"SBATCH_WAIT": "1", "SBATCH_ARRAY_INX": "5-9", "SBATCH_ERROR": "stray"}
        variables |= {"SBATCH_PARTITION": "other", "SBATCH_JOB_NAME": "mine", "SBATCH_TIMELIMIT": "7"}
        # The real squeue, with a count of its answers.
        self.write("squeue", '#!/bin/sh\nPATH=${PATH#*:} squeue "$@" && echo >>answers\n').chmod(0o755)
        answers = self.write("answers", "")
        sweep = self.gated_sweep("--sbatch=-Q --wait", PATH=f"{self.folder}:{os.environ['PATH']}", **variables)
        answers.write_text("")
        eventually(lambda: len(answers.read_text()) >= 2, lambda: sweep.output)
        self.assertEqual(self.slurm("squeue", "--noheader", "--format=%K %P %j %l %t"), "0 other mine 7:00 R\n")
        sweep.process.terminate()
        self.assert_ends(sweep, 130)
        eventually(lambda: self.slurm("squeue", "--noheader") == "", "the array is left")
        self.assertFalse((self.folder / "stray").exists())

    def test_without_the_environment_a_task_still_has_its_libraries(self):
        program = self.script(f'#!/bin/sh\necho "<$WISH> $LD_LIBRARY_PATH" >starts\nexec {FARM} "$@"\n')
        libraries = str(self.folder / "my libraries")
        sweep = self.submit(
            *SWEEP, "--sbatch=--export=NONE", "--", program, "sim", WISH="1", LD_LIBRARY_PATH=libraries
        )
        self.assert_ends(sweep, 0)
        self.assertEqual(self.starts(), [f"<> {libraries}"])

    def test_an_array_shrinks_until_it_fits_both_max_array_size_and_max_job_count(self):
        search = self.assert_ends(self.submit(*SEARCH, "--jobs=1024"), 0)
        self.assertIn("an array of 1024 tasks (MaxJobCount), so this one has 125", search.output)
        self.assertIn("ok after 6 executions; coverage exhaustive", search.output)

    def test_a_failed_node_is_named_and_leaves_the_run_pending(self):
        sweep = self.gated_sweep()
        self.slurm("scontrol", "update", "nodename=n0", "state=down", "reason=test")
        self.addCleanup(self.slurm, "scontrol", "update", "nodename=n0", "state=resume")
        self.addCleanup(self.write, "open", "")
        self.assertIn("1 of 1 tasks by NODE_FAIL (the node failed)", self.assert_ends(sweep, 3).output)
        self.assertEqual(self.table("results", "outcome"), ["pending"])

    def test_preemption_is_named_and_leaves_the_run_pending(self):
        sweep = self.gated_sweep()
        self.slurm("sbatch", "--partition=urgent", "--cpus-per-task=2", "--output=/dev/null", "--wrap=true")
        self.assertIn("1 of 1 tasks by PREEMPTED", self.assert_ends(sweep, 3).output)
        self.assertEqual(self.table("results", "outcome"), ["pending"])

    def test_a_controller_may_fall_silent_at_submission_while_it_runs_and_at_cancellation(self):
        self.addCleanup(self.signal_controller, signal.SIGCONT)
        self.signal_controller(signal.SIGSTOP)
        sweep = self.submit(*SWEEP, "--vary=n=3", "--", self.script(GATED), *WORKERS)
        sweep.await_line("trying for two minutes")
        # It now reads the request that sbatch gave up on, and must not make the run twice.
        self.signal_controller(signal.SIGCONT)
        sweep.await_line("submitted as")
        eventually(self.starts, lambda: sweep.output)
        self.signal_controller(signal.SIGSTOP)
        sweep.await_line(r"squeue failed \(.*timed out.*\); Slurm job \d+ is taken to go on")
        sweep.process.terminate()
        self.assertIn("is not cancelled yet", self.assert_ends(sweep, 130).output)
        self.signal_controller(signal.SIGCONT)
        eventually(lambda: self.slurm("sinfo", "--noheader", "--format=%t") == "idle\n", "the array is left")
        self.assertEqual(len(self.starts()), 1)

    def test_a_run_that_linux_kills_for_want_of_memory_is_the_machines_fault(self):
        """The test's own file stands in for the kernel's counter."""
        counters = self.write("vmstat", "pgfault 5\noom_kill 0\n")
        program = self.script('#!/bin/sh\necho "oom_kill $2" >vmstat\n[ $2 = 2 ] && exit 137\nkill -9 $$\n')
        grid = ["--vary=n=0..2", "--", program, "sim", "{n}"]
        command = [BIN / "amphi", "sweep", "--output=out", "--jobs=1", *grid]
        inside = self.on("hub", *command, first=f"mount --bind {counters} /proc/vmstat")
        sweep = self.assert_ends(self.start(*inside, reports=False, cwd=self.folder), 3)
        self.assertEqual(sweep.output.count("was out of memory"), 2, sweep.output)
        self.assertEqual(self.table("results", "exit_status"), ["3"] * 3)


class Mock(Campaign):
    """What needs slurmdbd, cgroups or minutes of waiting. Each command notes how it was called."""

    def slurm(self, sbatch="echo 7", squeue="", scancel=""):
        for name, body in (("sbatch", sbatch), ("squeue", squeue), ("scancel", scancel)):
            note = f'echo "[$SLURM_CLUSTERS] $*" >>{name}.calls'
            self.write(name, f"#!/bin/sh\ncd {self.folder}\n{note}\n{body}\n").chmod(0o755)

    def submit(self, *command, **variables):
        variables["PATH"] = f"{self.folder}:{os.environ['PATH']}"
        return self.start(*command, reports=False, cwd=self.folder, env=os.environ | variables)

    def calls(self, name):
        file = self.folder / f"{name}.calls"
        return file.read_text().splitlines() if file.exists() else []

    def test_squeue_and_scancel_go_to_the_one_cluster_that_took_the_array(self):
        self.slurm("echo 'Your quota:'; echo '7;west'; echo 'Goodbye'; echo 12 >&2", "echo '7 0 RUNNING'")
        search = self.submit(*SEARCH, SLURM_CLUSTERS="east,west")
        search.await_line("submitted as Slurm job 7 on cluster west")
        self.assertRegex(eventually(lambda: self.calls("squeue"), "no squeue")[0], r"^\[\] --clusters=west ")
        search.process.kill()
        eventually(lambda: self.calls("scancel"), "no scancel")
        self.assertEqual(self.calls("scancel"), ["[] --clusters=west --quiet 7"])
        self.assertRegex(self.calls("sbatch")[0], r"^\[east,west\] ")

    def test_how_slurm_ended_each_task_is_told(self):
        states = ["0 OUT_OF_MEMORY", "1 TIMEOUT", "2 TIMEOUT", "3 COMPLETED"]
        self.slurm(squeue="echo '8 0 RUNNING'" + "".join(f"; echo '7 {state}'" for state in states))
        for command in ([*SEARCH, "--jobs=4"], [*SWEEP, "--seeds=4", "--", FARM, "sim"]):
            output = self.assert_ends(self.submit(*command), 3).output
            self.assertRegex(output, ": 1 of 4 tasks by OUT_OF_MEMORY .*--mem.*, 2 of 4 tasks by TIMEOUT")
            self.assertEqual(output.count("warning: task"), 2)

    def test_a_sweep_is_divided_among_as_many_tasks_as_the_submit_limit_allows(self):
        self.slurm(
            """case "$*" in *--array=0-1\\ *) ;; *)
              echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1 ;; esac
            cat >job.sh; for task in 0 1; do SLURM_ARRAY_TASK_ID=$task sh job.sh; done; echo 7"""
        )
        sweep = self.assert_ends(self.submit(*SWEEP, "--seeds=9", "--", FARM, "sim"), 0)
        self.assertIn("of 9 tasks (the limit on submitted jobs), so this one has 2", sweep.output)
        self.assertEqual(self.table("results", "outcome"), ["ok"] * 9)

    def test_a_limit_that_not_even_one_task_meets_is_a_refusal(self):
        self.slurm("echo 'sbatch: error: Invalid job array specification' >&2; exit 1")
        search = self.assert_ends(self.submit(*SEARCH, "--jobs=1024"), 3)
        self.assertRegex(search.output, "did not take the job array: .*Invalid job array")
        self.assertIn("--array=0-999 ", self.calls("sbatch")[1])
        self.assertEqual(self.calls("scancel"), [])

    def test_an_array_that_began_though_sbatch_heard_nothing_is_not_submitted_again(self):
        self.slurm(
            """cat >job.sh; SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=0 sh job.sh
            echo 'sbatch: error: Socket timed out on send/recv operation' >&2; exit 1"""
        )
        sweep = self.submit(*SWEEP, "--", FARM, "sim")
        sweep.wait()
        self.assertIn("yet Slurm has started job 7", sweep.output)
        self.assertEqual((len(self.calls("sbatch")), self.calls("scancel")), (1, []))

    def test_a_signal_ends_the_wait_for_a_controller(self):
        self.slurm("echo 'sbatch: error: Unable to contact slurm controller (connect failure)' >&2; exit 1")
        for command in (SEARCH, [*SWEEP, "--", FARM, "sim"]):
            program = self.submit(*command)
            program.await_line("trying for two minutes")
            program.process.terminate()
            self.assert_ends(program, 130)

    def test_scancel_is_tried_again(self):
        self.slurm(scancel="[ $(wc -l <scancel.calls) = 2 ]")
        self.assertNotIn("not cancelled", self.assert_ends(self.submit(*SEARCH), 3).output)
        self.assertEqual(self.calls("scancel"), ["[] --quiet 7"] * 2)


if __name__ == "__main__":
    if not sys.argv[1:] or not sys.argv[1].startswith("Mock"):
        require("slurmctld", "slurmd", "sbatch")
    unittest.main()
