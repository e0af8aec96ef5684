"""A real Slurm on the machines of a test's network."""
import os

from namespaces import Network

BASE = """ClusterName=test
SlurmctldHost=hub(10.77.0.9)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,sched_min_interval=0,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/%n.pid
SlurmdSpoolDir={folder}/spool-%n
"""


class Cluster(Network):
    @classmethod
    def start_slurm(cls, configuration, nodes):
        """The controller runs on the hub, and the node n0 on the machine m0, and so on."""
        (cls.common / "slurm.conf").write_text(BASE.format(folder=cls.common) + configuration)
        (cls.common / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        os.environ["SLURM_CONF"] = str(cls.common / "slurm.conf")
        cls.serve("hub", "slurmctld", "-D")
        for node in range(nodes):
            cls.serve(f"m{node}", "slurmd", "-D", "-N", f"n{node}")
