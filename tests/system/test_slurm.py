"""The Slurm launcher against a real slurmctld and three slurmd."""
import os
import signal
import subprocess
import unittest

from harness import SUBJECT, agents, eventually
from namespaces import Network, require

CONFIGURATION = """ClusterName=test
SlurmctldHost=hub(10.77.0.9)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/%n.pid
SlurmdSpoolDir={folder}/spool-%n
NodeName=n0 NodeHostname=m0 NodeAddr=10.77.0.10 Port=6820 CPUs=1
NodeName=n1 NodeHostname=m1 NodeAddr=10.77.0.11 Port=6821 CPUs=1
NodeName=n2 NodeHostname=m2 NodeAddr=10.77.0.12 Port=6822 CPUs=1
PartitionName=all Nodes=n[0-2] Default=YES State=UP
"""


class Slurm(Network):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        (cls.common / "slurm.conf").write_text(CONFIGURATION.format(folder=cls.common))
        (cls.common / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        os.environ["SLURM_CONF"] = str(cls.common / "slurm.conf")
        cls.serve("hub", "slurmctld", "-D")
        for node in range(3):
            cls.serve(f"m{node}", "slurmd", "-D", "-N", f"n{node}")
        cls.await_idle()

    @classmethod
    def await_idle(cls):
        states = cls.on("hub", "sinfo", "--noheader", "--format=%t %D")
        eventually(
            lambda: subprocess.run(states, capture_output=True, text=True).stdout == "idle 3\n", cls.servers_log
        )

    def launch(self, *words, inside=()):
        self.addCleanup(self.await_idle)
        return self.start(*self.on("hub", *inside, SUBJECT, "run", "--launcher", "slurm", *words))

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


if __name__ == "__main__":
    require("slurmctld", "slurmd", "srun")
    unittest.main()
