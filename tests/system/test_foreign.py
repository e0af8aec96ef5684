"""Exchanges both ways between this x86-64 machine and another architecture under qemu-user.

    test_foreign.py s390x|i386
"""
import platform
import shutil
import subprocess
import sys
import unittest

from harness import BIN, SOURCE, SUBJECT, Case, free_ports, skip_unless

ARCHITECTURE = sys.argv.pop(1)
TRIPLET = {"s390x": "s390x-linux-gnu", "i386": "i686-linux-gnu"}[ARCHITECTURE]
FOLDER = BIN.parent / "cross" / ARCHITECTURE
# What each side's log says of the largest long and of a char with its top bit set, when it sends them.
TOO_LARGE = "cannot read Edge: a long is too large for this machine"
OUT_OF_RANGE = "cannot read Edge: a char is out of range on this machine"
VERDICTS = {
    "s390x": (["long fits", OUT_OF_RANGE], ["long fits", OUT_OF_RANGE]),
    "i386": ([TOO_LARGE, "char fits"], ["long fits", "char fits"]),
}[ARCHITECTURE]


class Foreign(Case):
    foreign = [
        f"qemu-{ARCHITECTURE}",
        "-L",
        f"/usr/{TRIPLET}",
        "-E",
        f"LD_LIBRARY_PATH=/usr/{TRIPLET}/lib",
        FOLDER / "build/subject",
    ]

    @classmethod
    def setUpClass(cls):
        subprocess.run([SOURCE / "tests/system/cross-build", ARCHITECTURE, FOLDER], check=True)

    def test_values_arrive_the_same_and_one_that_does_not_fit_is_refused(self):
        peers = self.write("peers", "".join(f"foreigner 127.0.0.1:{port}\n" for port in free_ports(2)))
        key = self.write("key", "a key of sixteen or more")
        sides = [
            self.start(*program, "agent", "foreigner", "--peers", peers, "--rank", rank, "--key-file", key)
            for rank, program in enumerate(([SUBJECT], self.foreign))
        ]
        for side, verdicts in zip(sides, VERDICTS):
            lines = self.assert_ends(side, 0).output.splitlines()
            self.assertEqual(
                [line.partition("foreigner] ")[2] for line in lines if "foreigner] " in line], verdicts
            )

    def test_a_launcher_drives_a_node_of_another_architecture(self):
        wrapper = self.write("foreign", f'#!/bin/sh\nexec {" ".join(map(str, self.foreign))} "$@"\n')
        local_ssh = self.write("ssh", '#!/bin/sh\nfor last; do :; done\nexec sh -c "$last"\n')
        for script in (wrapper, local_ssh):
            script.chmod(0o755)
        hosts = self.write("hosts", f"127.0.0.1 program={wrapper}\n127.0.0.1 program={SUBJECT}")
        run = self.start(
            SUBJECT,
            "run",
            "--launcher",
            "ssh",
            "--ssh",
            local_ssh,
            "--hosts",
            hosts,
            "--tls",
            "--agent",
            "store",
            "--agent",
            "adder 10 node-0:7000",
        )
        self.assertEqual(self.assert_ends(run, 0).report["messages"], 20)


if __name__ == "__main__":
    skip_unless(platform.machine() == "x86_64", "this machine is not x86-64")
    for needed in (f"qemu-{ARCHITECTURE}", f"{TRIPLET}-g++", "apt-get"):
        skip_unless(shutil.which(needed), f"{needed} is not installed (scripts/packages system)")
    unittest.main()
