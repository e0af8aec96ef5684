"""The ssh launcher against real sshd servers."""
import os
import signal
import subprocess
import unittest
from pathlib import Path

from harness import SUBJECT, agents, eventually
from namespaces import Network, require

# What people set for their own logins, and a machine whose name only the jump host knows.
HABITS = """Host first
  HostName 10.77.0.10
  RemoteCommand tmux attach
  RequestTTY force
  PermitLocalCommand yes
  LocalCommand head -c 1
  LocalForward 127.0.0.1:22 127.0.0.1:22
  RemoteForward 22 127.0.0.1:22
  ExitOnForwardFailure yes
  ControlMaster auto
  ControlPath {folder}/%C
Host second
  HostName 10.77.0.11
  SessionType none
  StdinNull yes
  ForkAfterAuthentication yes
Host inner
  HostName known-to-m1
  ProxyJump 10.77.0.11
"""
BASHRC = """echo Welcome to a talkative machine
printf 'Your quota is nearly used up'
trap 'echo Goodbye' EXIT
"""


class Ssh(Network):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for key in ("host", "user"):
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", cls.common / key], check=True)
        (cls.common / "ssh_config").write_text(
            f"IdentityFile {cls.common}/user\nUserKnownHostsFile {cls.common}/known\nHostKeyAlias machine\n"
            + HABITS.format(folder=cls.common)
        )
        (cls.common / "hosts-of-m1").write_text((cls.common / "hosts").read_text() + "10.77.0.12 known-to-m1\n")
        (cls.common / "known").write_text("machine " + (cls.common / "host.pub").read_text())
        for machine in ("m0", "m1", "m2"):
            (home := cls.common / machine).mkdir()
            (home / ".bashrc").write_text(BASHRC)
            hide_program = f"mount -t tmpfs none {SUBJECT.parent}"
            add_name = f"mount --bind {cls.common}/hosts-of-m1 /etc/hosts"
            mounts = f"{hide_program} && {add_name}" if machine == "m1" else "true"
            cls.serve(
                machine,
                "/usr/sbin/sshd",
                "-D",
                "-e",
                "-f",
                "/dev/null",
                "-h",
                cls.common / "host",
                f"-oAuthorizedKeysFile={cls.common}/user.pub",
                "-oStrictModes=no",
                "-oPidFile=none",
                f"-oSetEnv=HOME={home}",
                first=f"mount -t tmpfs none /run && mkdir /run/sshd && {mounts}",
            )
        eventually(lambda: cls.servers_log().count("listening on ::") == 3, cls.servers_log)

    def launch(self, *words, hosts="10.77.0.10\nroot@fd77::2\nthird", **options):
        return self.start(
            *self.on(
                "hub",
                SUBJECT,
                "run",
                "--launcher",
                "ssh",
                "--hosts",
                self.write("hosts", hosts),
                "--ssh",
                f"ssh -F {self.common}/ssh_config",
                *words,
            ),
            **options,
        )

    def test_every_machine_is_used_and_arguments_arrive_unchanged(self):
        run = self.launch(*agents("""echo:3 'two  words' "it's" '"$HOME";`x`' ''""", "all:30"), "--tls")
        for machine in ("m0", "m1", "m2"):
            self.assertIn(
                f"""on {machine} with <two  words><it's><"$HOME";`x`><>""", self.assert_ends(run, 0).output
            )
        self.assertEqual(run.report["messages"], 900)
        self.assertEqual([path.parts[-5] for path in self.common.glob("m?/.cache/amphi/*/subject")], ["m1"])

    def test_a_map_puts_hosts_on_machines(self):
        hosts = "\ufeff# host;machine\r\nnode-1;third\r\n\r\nnode-0;ssh://root@10.77.0.10:22".encode(
            "utf-16-le"
        )
        run = self.assert_ends(self.launch(*agents("echo 0", "echo 1"), hosts=hosts), 0)
        self.assertIn("on m0 with <0>", run.output)
        self.assertIn("on m2 with <1>", run.output)

    def test_bad_hosts_are_the_inputs_fault_and_unreachable_ones_the_machines(self):
        for hosts, status, cause in (
            ("-oProxyCommand", 2, 'hosts:1: "-oProxyCommand" is not the name of a machine'),
            ("node-7 third", 2, 'hosts:1: the deployment has no host "node-7"'),
            ("node-0 third", 2, 'no machine is given for the host "node-1"'),
            ("hub", 3, "cannot reach hub"),
            ("third program=/no/such", 3, "did not start: exit status 127"),
        ):
            self.assertIn(cause, self.assert_ends(self.launch(*agents("echo:2"), hosts=hosts), status).output)

    def test_no_secret_is_on_a_command_line_and_killing_the_launcher_leaves_nothing(self):
        run = self.launch(*agents("sink", "source 100000 10 10ms"))
        run.await_line("flowing")
        self.assertEqual(Path(f"/proc/{run.pid_of('sink')}/cmdline").read_text().split("\0")[1:], ["node", ""])
        run.process.kill()
        self.assert_ends(run, -signal.SIGKILL)

    def test_a_machines_process_is_restarted_or_else_missed(self):
        self.assert_ends(self.launch(*agents("store 50", "adder 100"), "--restart", "store"), 0).pid_of(
            "store", 2
        )
        run = self.launch(*agents("sink", "source 100 10 10ms", "echo", "server"))
        run.await_line("flowing")
        os.kill(run.pid_of("sink"), signal.SIGKILL)
        self.assertIn("node-0:sink[0] and 1 more on 10.77.0.10 died: Killed", self.assert_ends(run, 3).output)

    def test_aliases_jump_hosts_and_the_habits_of_a_login_make_no_difference(self):
        run = self.launch(*agents("echo:3", "all:6"), "--processes", 2, hosts="first\nsecond\ninner")
        self.assertEqual(self.assert_ends(run, 0).report["messages"], 36)
        self.assertEqual([run.output.count(f"on m{machine} with") for machine in range(3)], [1, 1, 1])
        self.assertNotIn("forwarding", run.output)

    def test_a_process_that_dies_takes_none_with_it_where_connections_are_shared(self):
        run = self.launch(*agents("store 5", "adder 10"), "--restart", "store", "--processes", 2, hosts="first")
        self.assertEqual(self.assert_ends(run, 0).output.count("died"), 1)

    def test_a_crash_is_the_programs_fault_whatever_the_login_prints_after_it(self):
        run = self.launch(*agents(f"store 5 {signal.SIGABRT:d}", "adder 10"), "--restart", "store")
        self.assertIn("died: Aborted", self.assert_ends(run, 1).output)

    def test_the_agents_of_a_machine_that_stays_away_restart_on_another(self):
        gone = self.folder / "gone"
        environment = self.stand_in(
            "ssh", f'case "$*" in *10.77.0.10*) [ -e {gone} ] && exit 1;; esac; exec $real "$@"')
        run = self.launch(*agents("sink", "source 100000 10 10ms"), "--restart", "sink", env=environment)
        run.await_line("flowing")
        gone.touch()
        shell = Path(f"/proc/{run.pid_of('sink')}/stat").read_text().split()[3]
        for pid in (int(shell), run.pid_of("sink")):
            os.kill(pid, signal.SIGKILL)
        run.await_line("on 10.77.0.10 died: the connection to its machine was lost")
        run.await_line("did not start: exit status 1; restarting it on root@fd77::2")
        run.await_line("flowing", 2)
        run.process.terminate()
        self.assert_ends(run, 130)

    def test_a_command_of_the_users_sees_nothing_of_the_control_stream(self):
        script = f'for last; do :; done; tee -a {self.folder}/seen | sh -c "$last" | tee -a {self.folder}/seen'
        run = self.launch(*agents("echo hidden-argument"), hosts="127.0.0.1", env=self.stand_in("ssh", script))
        self.assertIn("with <hidden-argument>", self.assert_ends(run, 0).output)
        seen = (self.folder / "seen").read_bytes()
        self.assertEqual((seen.count(b"amphi-control"), seen.count(b"hidden-argument")), (2, 0))

    def test_a_node_obeys_only_the_launcher_that_its_command_names(self):
        script = 'for last; do :; done; exec sh -c "$(echo "$last" | sed s/AMPHI_LAUNCHER=/\\&0/)"'
        run = self.launch(*agents("echo"), hosts="127.0.0.1", env=self.stand_in("ssh", script))
        self.assertIn("it is not the one that started this process", self.assert_ends(run, 3).output)
        self.assertNotIn("with <>", run.output)

    def cut_off_m0(self, sources):
        rules = f"table inet cut {{ chain in {{ type filter hook input priority 0; {sources} drop; }}; }}"
        subprocess.run(self.on("m0", "nft", rules), check=True)
        self.addCleanup(self.heal)

    def heal(self):
        subprocess.run(self.on("m0", "nft", "flush ruleset"), check=True)

    def stream(self, count, *words):
        run = self.launch(*agents("sink", f"source {count} 10 10ms"), *words, hosts="10.77.0.10\nthird")
        run.await_line("flowing")
        return run

    def test_a_firewall_between_machines_is_their_fault_and_no_deadlock(self):
        self.cut_off_m0("ip saddr 10.77.0.12")
        run = self.launch(*agents("server", "client"), "--stall", 1, hosts="10.77.0.10\nthird")
        self.assertRegex(
            self.assert_ends(run, 3).report["failure"],
            r"^no connection with 10.77.0.10 port \d+: it does not answer",
        )

    def test_a_short_partition_loses_nothing(self):
        run = self.stream(100)
        self.cut_off_m0("ip saddr 10.77.0.12")
        run.await_line("sent all")
        self.heal()
        self.assert_ends(run, 0)
        self.assertEqual([run.count(metric) for metric in ("received", "gaps", "losses")], [100, 0, 0])

    def test_a_long_partition_leaves_a_prefix_and_then_a_new_connection(self):
        run = self.stream(400, "--stall", 1)
        self.cut_off_m0("ip saddr 10.77.0.12")
        run.await_line("lost node-0:sink")
        self.heal()
        self.assertEqual(self.assert_ends(run, 0).count("gaps"), 1)

    def test_a_machine_that_is_cut_off_from_all_is_given_up_and_ends_by_itself(self):
        run = self.stream(100, "--stall", 0.5)
        self.cut_off_m0("iifname eth0")
        self.assertIn("has not answered", self.assert_ends(run, 3).output)


if __name__ == "__main__":
    require("/usr/sbin/sshd", "ssh", "nft")
    unittest.main()
