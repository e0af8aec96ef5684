"""Status 0 means that all went well, also under signals, on a full disk and with a closed pipe."""
import contextlib
import json
import os
import pty
import resource
import signal
import subprocess
import time
import unittest
from pathlib import Path

from harness import BIN, PATIENCE, PLATFORMS, SUBJECT, Case, agents, eventually

AMPHI = BIN / "amphi"
FOR_EVER = 2_000_000_000
STREAM = agents("sink", f"source {FOR_EVER} 10 10ms")
MANY_ORDERS = agents("all:7")
RACE = agents("judge", "racer:2")
FULL = "cannot be written: No space left on device"
TOO_LARGE = "cannot be written: File too large"


def children_of(program):
    pid = program.process.pid
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def has_signal(program, field, number):
    lines = Path(f"/proc/{program.process.pid}/status").read_text().splitlines()
    return int(dict(line.split(":", 1) for line in lines)[field], 16) >> (number - 1) & 1


def hangup_is(action):
    return lambda: signal.signal(signal.SIGHUP, action)


class Signals(Case):
    def begin(self, *words, hangup=signal.SIG_DFL):
        (scratch := self.folder / "scratch").mkdir(exist_ok=True)
        environment = {**os.environ, "TMPDIR": str(scratch)}
        return self.start(SUBJECT, *words, cwd=self.folder, env=environment, preexec_fn=hangup_is(hangup))

    def signal_as_timeout_does(self, program, number):
        """The second signal comes once the first has been handled, which is the hard case."""
        program.process.send_signal(number)
        eventually(lambda: program.process.poll() is not None or not has_signal(program, "ShdPnd", number), "")
        with contextlib.suppress(ProcessLookupError):
            os.killpg(program.process.pid, number)

    def assert_reports(self, program, status):
        self.assertEqual(self.assert_ends(program, status).report["exit_status"], status)
        return program.report

    def test_an_agent_that_is_signalled_twice_stops_in_good_order(self):
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            agent = self.begin("agent", "sink")
            agent.pid_of("sink")
            self.signal_as_timeout_does(agent, number)
            self.assertEqual(self.assert_reports(agent, 0)["outcome"], "ok")

    def test_a_run_leaves_no_process_and_no_storage(self):
        for number in (signal.SIGTERM, signal.SIGHUP):
            run = self.begin("run", *agents("store", f"adder {FOR_EVER}"))
            eventually(lambda: list(self.folder.glob("scratch/*/*.sqlite")), "there is no storage")
            self.signal_as_timeout_does(run, number)
            self.assertIn("interrupted", self.assert_reports(run, 130)["failure"])
            self.assertEqual(list(self.folder.glob("scratch/*")), [])

    def test_an_ignored_hangup_stays_ignored(self):
        run = self.begin("run", *STREAM, hangup=signal.SIG_IGN)
        run.await_line("flowing")
        self.assertTrue(has_signal(run, "SigIgn", signal.SIGHUP))
        run.process.terminate()
        self.assert_reports(run, 130)

    def test_an_agent_that_never_blocks_does_not_hold_up_the_end(self):
        trace = self.folder / "trace.json"
        programs = [
            self.begin("sim", *agents("grinder"), "--trace", trace),
            self.begin("sim", *agents("grinder"), "--seeds", 5),
            self.begin("check", *agents("grinder"), "--hang", "1h"),
        ]
        for program in programs:
            program.await_line(r"\[grinder\] pid")
            self.signal_as_timeout_does(program, signal.SIGTERM)
        for program in programs:
            failure = self.assert_reports(program, 130)["failure"]
            self.assertIn("node-0:grinder[0]: interrupted while it was busy", failure)
        self.assertIn("interrupted", json.loads(trace.read_text())["otherData"]["failure"])
        self.assertEqual(programs[2].report["coverage"], "bounded")

    def test_a_search_does_not_wait_for_a_busy_worker_nor_claim_its_work(self):
        check = self.begin("check", *agents("grinder 4"), "--hang", "1h", "--jobs", 2)
        check.await_line(r"\[grinder\] pid")
        check.process.terminate()
        self.assertEqual(self.assert_reports(check, 130)["coverage"], "bounded")

    def test_a_worker_that_is_killed_fails_the_search(self):
        check = self.begin("check", *MANY_ORDERS, "--jobs", 2)
        os.kill(eventually(lambda: children_of(check), "there is no worker")[0], signal.SIGKILL)
        self.assertIn("a process of the search died", self.assert_reports(check, 3)["failure"])

    def test_a_later_ctrl_c_forces_the_end(self):
        agent = self.begin("agent", "grinder")
        agent.await_line(r"\[grinder\] pid")
        deadline = time.monotonic() + PATIENCE
        while agent.process.poll() is None and time.monotonic() < deadline:
            agent.process.send_signal(signal.SIGINT)
            time.sleep(0.1)
        self.assert_ends(agent, -signal.SIGINT)

    def test_a_reader_that_never_reads_does_not_cost_the_report(self):
        report = self.folder / "report.json"
        command = [SUBJECT, "sim", *agents(f"printer log {FOR_EVER}"), "--report", report]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as sim:
            self.addCleanup(sim.kill)
            state = Path(f"/proc/{sim.pid}/stat")
            sim.stdout.read(1)
            eventually(lambda: state.read_text().rpartition(")")[2].split()[0] == "S", "the pipe never fills")
            sim.terminate()
            self.assertEqual(sim.wait(PATIENCE), 130)
        self.assertEqual(json.loads(report.read_text())["exit_status"], 130)


def size_limit(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def in_every_mode(*words):
    """One agent, with these words as its role and arguments."""
    deployment = agents(" ".join(map(str, words)))
    return [[mode, *deployment] for mode in ("sim", "check", "run")] + [["agent", *words]]


class Outputs(Case):
    def setUp(self):
        super().setUp()
        self.full = os.open("/dev/full", os.O_WRONLY)
        self.addCleanup(os.close, self.full)

    def perform(self, *command, status, **options):
        """Returns what it says on standard error."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        done = subprocess.run(list(map(str, command)), cwd=self.folder, text=True, timeout=PATIENCE, **options)
        self.assertEqual(done.returncode, status, (command, done.stderr))
        return done.stderr

    def reported(self, *words, status=3, **options):
        """Returns the failure, which the report and standard error agree on."""
        errors = self.perform(SUBJECT, *words, "--report", "r.json", status=status, **options)
        report = json.loads((self.folder / "r.json").read_text())
        (self.folder / "r.json").unlink()
        self.assertEqual((report["outcome"] != "ok", report["exit_status"]), (status != 0, status), words)
        self.assertIn(report["failure"], errors or report["failure"])
        return report["failure"]

    def files(self):
        return sorted(path.name for path in self.folder.rglob("*") if path.is_file())

    def closed_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        return writer

    def test_a_summary_that_does_not_fit_is_a_failure(self):
        for words in in_every_mode("gambler") + [["sim", *agents("gambler"), "--seeds", 3]]:
            self.assertEqual(self.reported(*words, stdout=self.full), f"standard output: {FULL}")
            self.reported(*words, "--quiet", stdout=self.full, status=0)

    def test_so_is_what_a_role_prints_by_itself(self):
        for way, lines in (("printf", 1), ("cout", 1), ("printf", 2000)):
            for words in in_every_mode("printer", way, lines):
                self.assertIn(f"standard output: {FULL}", self.reported(*words, "--quiet", stdout=self.full))

    def test_what_the_workers_of_a_search_print_is_not_lost(self):
        words = ["check", *agents("printer printf 1", "all:3"), "--jobs", 2, "--report", "r.json"]
        output = self.assert_ends(self.start(SUBJECT, *words, reports=False, cwd=self.folder), 0).output
        executions = json.loads((self.folder / "r.json").read_text())["executions"]
        self.assertGreaterEqual(output.count("line 0\n"), executions + 2)

    def test_help_and_the_tool_name_the_cause_too(self):
        for command in (
            [SUBJECT, "--help"],
            [SUBJECT, "--version"],
            [AMPHI, "--help"],
            [AMPHI, "platform", "info", PLATFORMS / "grid.xml"],
            [AMPHI, "platform", "dot", PLATFORMS / "internet-peers.xml"],
        ):
            self.assertEqual(self.perform(*command, stdout=self.full, status=3), f"standard output: {FULL}\n")

    def test_a_closed_output_does_not_end_up_in_the_trace(self):
        words = ["sim", *agents("printer log 1000"), "--trace", "t.json"]
        self.assertIn("Bad file descriptor", self.reported(*words, preexec_fn=lambda: os.close(1)))
        self.assertIn("traceEvents", json.loads((self.folder / "t.json").read_text()))

    def test_an_endless_program_stops_at_a_closed_pipe(self):
        commands = [["check", *agents("printer printf 50", "all:7"), "--jobs", jobs] for jobs in (1, 2)]
        for way in ("log", "printf"):
            commands += [words for words in in_every_mode("printer", way, FOR_EVER) if words[0] != "check"]
        for words in commands:
            failure = self.reported(*words, stdout=self.closed_pipe())
            self.assertIn("standard output: cannot be written: Broken pipe", failure)

    def test_on_a_terminal_a_closed_pipe_goes_without_a_word(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.reported("sim", *agents(f"printer log {FOR_EVER}"), stdout=self.closed_pipe(), stderr=theirs)
        os.write(theirs, b"end")
        os.close(theirs)
        self.assertNotIn(b"pipe", os.read(ours, 1000))

    def test_the_programs_own_failure_keeps_its_status(self):
        (self.folder / "full.json").symlink_to("/dev/full")
        for words in in_every_mode("printer", "printf", 1, "fails"):
            errors = self.perform(SUBJECT, *words, "--report", "full.json", stdout=self.full, status=1)
            self.assertRegex(errors, f"(?s)it fails as told.*full.json: {FULL}")
        errors = self.perform(SUBJECT, "check", *RACE, "--counterexample", "full.json", status=1)
        self.assertIn(f"full.json: {FULL}", errors)
        self.assertNotIn("replay", errors)

    def test_a_trace_that_does_not_fit_is_removed(self):
        for mode in ("sim", "run"):
            for name in ("t.html", "t.json", "t.paje"):
                words = [mode, *agents("sink", "source 200 1 0s"), "--trace", name]
                self.assertIn(f"{name}: {TOO_LARGE}", self.reported(*words, preexec_fn=size_limit(4000)))
                self.assertEqual(self.files(), [])

    def test_a_report_that_does_not_fit_leaves_no_part_of_itself(self):
        words = [SUBJECT, "sim", *agents("gambler"), "--report"]
        self.assertEqual(
            self.perform(*words, "r.json", preexec_fn=size_limit(100), status=3), f"r.json: {TOO_LARGE}\n"
        )
        self.assertEqual(self.files(), [])
        (self.folder / "link.json").symlink_to(target := self.write("target", ""))
        self.perform(*words, "link.json", preexec_fn=size_limit(100), status=3)
        self.assertEqual(target.read_text(), "")

    def test_a_file_that_a_role_writes_is_the_machines_fault(self):
        for words in in_every_mode("scribe", "write_text", "/dev/full", 10):
            self.assertIn(f"/dev/full: {FULL}", self.reported(*words))
        for words in in_every_mode("scribe", "ofstream", "unchecked", 5000):
            self.assertIn(TOO_LARGE, self.reported(*words, preexec_fn=size_limit(4000)))
        for words in in_every_mode("scribe", "storage", "-", 1_000_000)[2:]:
            failure = self.reported(*words, "--storage", words[0], preexec_fn=size_limit(100_000))
            # The process may tell the launcher of the limit a moment before the agent does.
        self.assertRegex(failure, "(scribe-0.sqlite|a file): .*File too large")

    def test_the_tool_leaves_no_half_of_a_platform_or_a_project(self):
        for words in (["platform", "dot", PLATFORMS / "grid.xml", "--output", "grid.dot"], ["new", "project"]):
            self.assertIn(TOO_LARGE, self.perform(AMPHI, *words, preexec_fn=size_limit(700), status=3))
            self.assertEqual(self.files(), [])

    def test_a_sweep_whose_plot_does_not_fit_fails_and_keeps_no_older_one(self):
        for role, status in (("gambler", 0), ("printer log 1 fails", 1)):
            command = [AMPHI, "sweep", "--output", status, "--", SUBJECT, "sim", *agents(role)]
            self.perform(*command, status=status)
            errors = self.perform(*command, preexec_fn=size_limit(600), status=status or 3)
            self.assertIn(f"plot.svg: {TOO_LARGE}", errors)
            self.assertNotIn("plot.svg", self.files())


if __name__ == "__main__":
    unittest.main()
