"""Machines of the test's own: network namespaces on a bridge, each with its own host name."""
import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import Case, skip_unless


def require(*programs):
    skip_unless(os.geteuid() == 0, "network namespaces need root")
    for program in ("ip", "unshare", *programs):
        skip_unless(shutil.which(program), f"{program} is not installed (scripts/packages system)")
    skip_unless(
        subprocess.run(["unshare", "--net", "--mount", "true"]).returncode == 0,
        "namespaces are not allowed here",
    )


class Network(Case):
    """The launcher is on "hub". Only "m2" is also known by a name."""

    addresses = {"hub": "10.77.0.9", "m0": "10.77.0.10", "m1": "10.77.0.11", "m2": "10.77.0.12"}

    @classmethod
    def setUpClass(cls):
        cls.common = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="amphi-net-")))
        (cls.common / "hosts").write_text("127.0.0.1 localhost\n10.77.0.9 hub\n10.77.0.12 m2 third\n")
        for machine in cls.addresses:
            subprocess.run(["ip", "netns", "add", cls.namespace(machine)], check=True)
            cls.addClassCleanup(cls.remove, cls.namespace(machine))
        cls.ip("hub", "link add switch type bridge", "link set switch up")
        for number, (machine, address) in enumerate(cls.addresses.items()):
            device = "switch" if machine == "hub" else "eth0"
            if machine != "hub":
                cls.ip(
                    "hub",
                    f"link add {machine} type veth peer name eth0 netns {cls.namespace(machine)}",
                    f"link set {machine} master switch up",
                )
            cls.ip(
                machine,
                "link set lo up",
                f"address add {address}/24 dev {device}",
                f"address add fd77::{number}/64 dev {device} nodad",
                f"link set {device} up",
            )

    @staticmethod
    def namespace(machine):
        return f"amphi{os.getpid()}{machine}"

    @classmethod
    def ip(cls, machine, *commands):
        subprocess.run(
            ["ip", "-n", cls.namespace(machine), "-batch", "-"],
            input="\n".join(commands),
            text=True,
            check=True,
        )

    @staticmethod
    def remove(namespace):
        """Whatever is in the namespace was started by the test."""
        for pid in subprocess.check_output(["ip", "netns", "pids", namespace]).split():
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(pid), signal.SIGKILL)
        subprocess.run(["ip", "netns", "delete", namespace], check=True)

    @classmethod
    def on(cls, machine, *command, first="true"):
        """`first` may change mounts, which only this command sees."""
        script = f'hostname {machine} && mount --bind {cls.common}/hosts /etc/hosts && {first} && exec "$@"'
        return [
            "ip",
            "netns",
            "exec",
            cls.namespace(machine),
            "unshare",
            "--uts",
            "sh",
            "-c",
            script,
            "sh",
            *map(str, command),
        ]

    @classmethod
    def serve(cls, machine, *command, **options):
        with open(cls.common / "servers.log", "a") as log:
            server = subprocess.Popen(
                cls.on(machine, *command, **options), stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        cls.addClassCleanup(server.wait)
        cls.addClassCleanup(server.kill)

    def capture(self, action):
        """All that crosses the bridge during the action."""
        command = self.on("hub", sys.executable, Path(__file__).with_name("capture.py"))
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as tap:
            self.assertEqual(tap.stdout.readline(), b"ready\n")
            action()
            return tap.communicate()[0]

    def stand_in(self, name, script):
        """Returns an environment in which the script runs in place of that command, which is $real."""
        self.write(name, f"#!/bin/sh\nreal={shutil.which(name)}\n{script}\n").chmod(0o755)
        return os.environ | {"PATH": f"{self.folder}:{os.environ['PATH']}"}

    @classmethod
    def servers_log(cls):
        return (cls.common / "servers.log").read_text()
