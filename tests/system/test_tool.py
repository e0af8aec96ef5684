"""The amphi command, and the first apps as a user starts them."""
import json
import os
import pty
import subprocess
import unittest

from harness import BIN, SOURCE, Case

PLATFORM = """<platform version="4.1"><zone id="z" routing="Full">
<host id="a" speed="1Gf" core="2"/><host id="=b,c" speed="2Gf"/><host id="alone" speed="1Gf"/>
<link id="one" bandwidth="1MBps" latency="10ms"/><link id="two" bandwidth="2MBps" latency="5ms" {}/>
<route src="a" dst="=b,c"><link_ctn id="one"/><link_ctn id="two"/></route></zone></platform>"""


class Tool(Case):
    def amphi(self, command, table=None, *options, link=""):
        files = [self.write("p.xml", PLATFORM.format(link)), *[self.write("t.csv", table or "")] * bool(table)]
        done = subprocess.run(
            [BIN / "amphi", *command.split(), *files, *options], capture_output=True, text=True
        )
        return (
            done.stdout
            if done.returncode == 0
            else (done.returncode, done.stdout, done.stderr.replace(f"{self.folder}/", ""))
        )

    def test_info_counts(self):
        self.assertEqual(
            json.loads(self.amphi("platform info", None, "--json")),
            {"hosts": 3, "cores": 4, "speed": 5e9, "links": 2},
        )

    def test_routes_find_columns_by_name_and_keep_names_as_text(self):
        self.assertEqual(
            self.amphi("platform routes", "note;DST;src\r\nx;a;=b,c\r\n"),
            'src,dst,latency,bandwidth,links\n"\'=b,c",a,0.015,1000000,two|one\n',
        )

    def test_transfers_share_and_keep_their_order(self):
        table = 'start,src,dst,bytes\n1,a,"=b,c",1e6\n0,a,"=b,c",3e6\n'
        self.assertEqual(
            self.amphi("transfers", table, "--model", "cm02"),
            'start,src,dst,bytes,end\n1,a,"\'=b,c",1000000,3.015\n0,a,"\'=b,c",3000000,4.015\n',
        )

    def test_a_transfer_over_a_link_that_stays_down_has_no_end(self):
        self.write("down.profile", "1 0\n")
        ends = self.amphi(
            "transfers", 'start,src,dst,bytes\n0,a,"=b,c",3e6\n', link='state_file="down.profile"'
        )
        self.assertTrue(ends.endswith("3000000,\n"), ends)

    def test_bad_rows_exit_2_with_their_line_and_print_no_table(self):
        for row, cause in (
            ("0,a,A,1", 't.csv:3: the platform has no host "A" (did you mean "a"?)'),
            ("0,a,a,-1", 't.csv:3: bytes "-1" is negative'),
            ("0,a,alone,1", '"a" to "alone"'),
        ):
            status, table, error = self.amphi("transfers", f"start,src,dst,bytes\n0,a,a,1\n{row}")
            self.assertEqual((status, table), (2, ""))
            self.assertIn(cause, error)


class Apps(Case):
    def app(self, name, *words):
        return self.start(BIN / f"amphi-{name}", *words, cwd=self.folder)

    def test_each_sends_the_same_in_every_mode_with_no_arguments(self):
        for name, messages in (("ping", 6), ("token-ring", 15), ("farm", 15), ("two-phase-commit", 9)):
            for mode in ("sim", "check", "run"):
                self.assertEqual(
                    self.assert_ends(self.app(name, mode), 0).report["messages"], messages, (name, mode)
                )

    def test_farm_has_a_worker_on_every_host_and_prints_its_makespan(self):
        run = self.assert_ends(
            self.app(
                "farm",
                "sim",
                "--platform",
                self.write(
                    "p.xml",
                    """<platform version="4.1">
            <cluster id="c" prefix="n" suffix="" radical="1-40" speed="1Gf" bw="1GBps" lat="0"/></platform>""",
                ),
            ),
            0,
        )
        self.assertRegex(run.output, r"makespan 0\.\d+ s for 80 tasks on 40 workers")

    def test_two_phase_commit_blocks_when_its_coordinator_crashes_for_good(self):
        run = self.assert_ends(self.app("two-phase-commit", "check", "--crashes", 1), 1)
        self.assertRegex(run.output, r"coordinator\[0\] CRASHES(.|\n)*participant\[\d\] waits for .*Decision")
        self.assertEqual(
            self.assert_ends(self.app("two-phase-commit", "replay", run.report["counterexample"]), 1).report[
                "outcome"
            ],
            "deadlock",
        )
        self.assert_ends(self.app("two-phase-commit", "check", "--crashes", 1, "--restart", "coordinator"), 0)

    def test_the_samples_work(self):
        samples = SOURCE / "deploy/samples"
        for mode in ("sim", "run"):
            self.assert_ends(self.app("ping", mode, "--deployment", samples / "ping.xml"), 0)
        self.assert_ends(self.app("token-ring", "sim", "--faults", samples / "faults.txt"), 0)

    def test_a_long_run_shows_progress_on_a_terminal(self):
        for words, progress in (
            (["sim", "--agent", "member:9 2e9"], b"s simulated"),
            (["check", "--agent", "member:9 1000", "--strategy", "random", "--budget", "60"], b"executions"),
        ):
            near, far = pty.openpty()
            with subprocess.Popen(
                [BIN / "amphi-token-ring", *words, "--log", "off"], stdout=subprocess.DEVNULL, stderr=far
            ) as process:
                shown = os.read(near, 1000)
                process.terminate()
            os.close(near)
            os.close(far)
            self.assertIn(progress, shown)


if __name__ == "__main__":
    unittest.main()
