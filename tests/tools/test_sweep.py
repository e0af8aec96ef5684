"""amphi sweep on the local cores, and amphi repeat."""
import fcntl
import hashlib
import json
import os
import pty
import re
import shlex
import shutil
import signal
import statistics
import subprocess
import unittest

from campaign import FARM, GATED, WORKERS, Campaign
from harness import BIN, SOURCE, SUBJECT, agents, eventually, is_running

PLATFORM = """<platform version="4.1">
<cluster id="c" prefix="h" suffix="" radical="0-9" speed="{}" bw="1GBps" lat="1ms"/></platform>"""


class Sweep(Campaign):
    def test_each_row_is_what_the_program_reports_when_run_by_hand(self):
        for name, speed in (("slow.xml", "1Gf"), ("fast.xml", "4Gf")):
            self.write(name, PLATFORM.format(speed))
        grid = "--vary n=1,4 --platform slow.xml fast.xml --model cm02,lv08 --seeds 2 --seed 7"
        self.assertIn("16 of 16 made, 0 failed", self.sweep(grid, FARM, *WORKERS, "--jitter", 1))
        self.assertEqual(
            self.table("results", "n", "platform", "model", "seed"),
            [
                f"{n} {p}.xml {m} {s}"
                for n in "14"
                for p in ("slow", "fast")
                for m in ("cm02", "lv08")
                for s in "78"
            ],
        )
        self.assertEqual(len(set(self.table("results", "time"))), 16)
        for row in self.table()[::5]:
            words = [f"--{name}={row[name]}" for name in ("platform", "model", "seed")]
            words += agents("master 8", f"worker:{row['n']}")
            report = self.assert_ends(self.start(FARM, "sim", "--jitter=1", *words, cwd=self.folder), 0).report
            self.assertEqual(
                [float(row[name]) for name in ("time", "messages", "makespan.mean")],
                [report["time"], report["messages"], report["metrics"]["makespan"]["mean"]],
            )

    def test_intervals_are_students(self):
        # The quantiles are those of the NIST/SEMATECH handbook's table, section 1.3.6.7.2.
        for seeds, quantile in ((2, 12.706), (5, 2.776), (11, 2.228)):
            self.sweep(f"--seeds {seeds}", FARM, "sim", "--jitter", 9)
            times = list(map(float, self.table("results", "time")))
            time, messages = self.table("summary")[:2]
            mean, deviation = statistics.mean(times), statistics.stdev(times)
            self.assertEqual((time["measure"], time["runs"]), ("time", str(seeds)))
            self.assertAlmostEqual(float(time["mean"]), mean, 12)
            self.assertAlmostEqual(float(time["deviation"]), deviation, 12)
            for bound, sign in (("ci95_low", -1), ("ci95_high", 1)):
                self.assertAlmostEqual(
                    (float(time[bound]) - mean) * seeds**0.5 / deviation, sign * quantile, 3
                )
            self.assertEqual(list(messages.values()), ["messages", str(seeds), "0", "15", "0", "15", "15"])
        self.sweep("", FARM, "sim", "--jitter", 9)
        self.assertEqual(list(self.table("summary")[1].values()), ["messages", "1", "0", "15", "", "", ""])

    def test_the_plot_puts_each_mean_where_its_axes_say(self):
        self.sweep("--vary n=8,1,2,4 --plot tasks_per_worker", FARM, *WORKERS)
        labels = [(text.text, text.attrib) for text in self.plot("text")]
        across = {text: float(at["x"]) for text, at in labels if at["text-anchor"] == "middle"}
        up = {text: float(at["y"]) - 4 for text, at in labels if at["text-anchor"] == "end"}
        self.assertIn("n (log scale)", across)
        self.assertEqual(len(self.plot("circle")), 4)
        for dot, workers in zip(self.plot("circle"), (1, 2, 4, 8)):
            self.assertEqual(float(dot.get("cx")), across[str(workers)])
            self.assertAlmostEqual(float(dot.get("cy")), up["0"] + (up["8"] - up["0"]) / workers, 1)

    def test_values_stay_text(self):
        values = ["=1+1", "<b>&amp;", "$(touch x);`a`", "-2", "é\x01{v}"]
        self.sweep(shlex.join(["--vary", "v=" + ",".join(values)]), SUBJECT, "sim", *agents("echo '{v}' {{v}"))
        self.assertEqual(self.table("results", "v"), ["'=1+1", *values[1:]])
        for value, row in zip(values, self.table()):
            self.assertIn(f"<{value}><{{v}}>", (self.folder / row["report"]).with_suffix(".log").read_text())
        self.assertLessEqual(set(values[:4]), {text.text for text in self.plot("text")})

    def test_failed_runs_stay_visible_and_out_of_the_means(self):
        program = self.script(
            f"""#!/bin/sh
            [ -e mended ] || case "$*" in
              *"--seed 2"*) echo farewell; exit 9 ;;
              *"--seed 3"*) kill -KILL $$ ;;
              *"--seed 4"*) "{FARM}" "$@"; exit 1 ;;
            esac
            exec "{FARM}" "$@"
            """
        )
        for _ in range(2):
            output = self.sweep("--vary n=0,1 --seeds 4", program, *WORKERS, status=1)
            self.assertIn("7 of 8 runs failed", output)
            self.assertRegex(output, "failed: n=0 seed=1: .*a farm needs a worker")
        self.assertIn("8 made before, 0 to make", output)
        self.assertEqual(
            self.table("results", "outcome", "exit_status", "failure")[4:7],
            [
                "ok 0 ",
                "error 1 it exited with 9 and no report to match; it last printed: farewell",
                "error 3 it ended by a signal: Killed",
            ],
        )
        summary = self.table("summary", "n", "measure", "runs", "failures", "mean")
        self.assertLessEqual({"0 messages 0 4 ", "1 messages 1 3 17"}, set(summary))
        self.assertLessEqual({"4 failed", "3 failed"}, {title.text for title in self.plot("title")})
        self.write("mended", "")
        self.assertIn("3 to make", self.sweep("--vary n=1 --seeds 4 --redo-failed", program, *WORKERS))

    def test_a_run_that_takes_too_long_fails(self):
        self.sweep("--vary n=3 --timeout 100ms", self.script(GATED), *WORKERS, status=1)
        self.assertEqual(self.table("results", "failure"), ["it was still running after --timeout 0.1s"])

    def test_each_check_keeps_its_own_counterexample(self):
        program = BIN / "amphi-two-phase-commit"
        command = [program, "check", "--crashes={crashes}", *agents("coordinator", "participant:{n}")]
        self.sweep("--vary crashes=0,1 --vary n=2..3", *command, status=1)
        self.assertEqual(
            self.table("results", "outcome", "coverage", "executions")[:2],
            ["ok exhaustive 8", "ok exhaustive 48"],
        )
        for row in self.table()[2:]:
            self.assertRegex(row["failure"], r"deadlock: node-1:participant\[0\] waits for")
            file = self.folder / json.loads((self.folder / row["report"]).read_text())["counterexample"]
            replay = self.assert_ends(self.start(program, "replay", file), 1)
            self.assertEqual(replay.report["failure"].count("waits for"), int(row["n"]))

    def test_after_an_interruption_only_the_rest_is_run(self):
        command = ["--vary", "n=1..4", "--jobs", "1", "--", self.script(GATED), *WORKERS]
        self.write("open", "")
        self.amphi("sweep", "--output", "whole", *command)
        whole = (self.folder / "whole/results.csv").read_text().replace("whole/", "out/")
        for ending, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
            for name in ("open", "starts"):
                (self.folder / name).unlink()
            sweep = self.start(
                BIN / "amphi", "sweep", "--output", "out", *command, reports=False, cwd=self.folder
            )
            eventually(lambda: len(self.starts()) == 3, lambda: sweep.output)
            os.killpg(sweep.process.pid, ending)
            self.assert_ends(sweep, status)
            eventually(lambda: not is_running(self.starts()[2].split()[0]), "a run is left")
            if ending == signal.SIGINT:
                self.assertEqual(self.table("results", "outcome"), ["ok", "ok", "pending", "pending"])
            self.write("open", "")
            self.assertIn("2 made before, 2 to make", self.amphi("sweep", "--output", "out", *command))
            self.assertEqual(re.findall(r"worker:(\d)", " ".join(self.starts())), list("12334"))
            self.assertEqual((self.folder / "out/results.csv").read_text(), whole)
            shutil.rmtree(self.folder / "out")

    def test_runs_go_side_by_side_and_a_terminal_shows_how_far_they_are(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        command = ["--output=out", "--vary=n=3,1,2", "--jobs=2", "--", self.script(GATED), *WORKERS]
        with subprocess.Popen(
            [BIN / "amphi", "sweep", *command], cwd=self.folder, stdout=theirs, stderr=theirs
        ):
            self.addCleanup(os.close, theirs)
            os.set_blocking(ours, False)
            try:
                screen = open(ours, "rb", closefd=False)
                eventually(lambda: b"2 of 3 made, 0 failed; about" in (screen.read() or b""), "no progress")
            finally:
                self.write("open", "")

    def test_a_larger_grid_keeps_the_runs_of_a_smaller(self):
        self.sweep("--vary n=2 --seeds 2", FARM, *WORKERS)
        self.assertIn(
            "6 in all, 2 made before, 4 to make", self.sweep("--vary n=1,2 --seeds 3", FARM, *WORKERS)
        )

    def test_runs_of_other_inputs_or_another_program_are_never_mixed_in(self):
        for name in ("a.xml", "b.xml"):
            self.write(name, PLATFORM.format("1Gf"))
        command = [self.script(GATED), "sim"]
        self.sweep("--platform a.xml b.xml", *command)
        before = self.table()
        self.write("b.xml", PLATFORM.format("2Gf"))
        self.assertIn("out: b.xml has changed", self.sweep("--platform a.xml b.xml", *command, status=2))
        self.assertEqual((self.table(), len(list(self.folder.glob("out/runs/*.json")))), (before, 2))
        self.assertIn("1 to make", self.sweep("--platform a.xml b.xml --redo-changed", *command))
        self.assertEqual([old == new for old, new in zip(before, self.table())], [True, False])
        self.script(GATED + "# edited")
        self.assertIn("/program has changed", self.sweep("--platform a.xml", *command, status=2))

    def test_runs_may_not_share_a_trace(self):
        options, command = "--seeds 2 --vary n=1,2", (
            FARM,
            "sim",
            "--agent=master {n}",
            "--agent=worker",
            "--trace",
        )
        self.assertIn("put {seed} in its name", self.sweep(options, *command, "{n}.json", status=2))
        self.sweep(options, *command, "{n}-{seed}.json")
        self.assertEqual(len(list(self.folder.glob("?-?.json"))), 4)

    def test_an_earlier_failure_says_how_to_try_again(self):
        self.assertNotIn("--redo-failed", self.sweep("", FARM, "sim", "--faults=late.txt", status=2))
        self.write("late.txt", "")
        self.assertIn("give --redo-failed", self.sweep("", FARM, "sim", "--faults=late.txt", status=2))
        self.sweep("--redo-failed", FARM, "sim", "--faults=late.txt")

    def test_a_folder_of_format_1_is_still_read(self):
        (self.folder / "out/runs").mkdir(parents=True)
        self.write("out/sweep.json", '{"format": 1}')
        self.write(
            "out/runs/73b9bb590bc59545.json",
            """{"format": 1, "options": ["sim", "--seed", "1"], "inputs": {}, "outcome": "ok", "exit_status": 0,
            "failure": "", "time": 2.5, "messages": 3, "bytes": 4, "metrics": {"m": {"mean": -1, "max": null}},
            "origin": {"executable": "/old", "sha256": "%s", "directory": "/", "timeout": 0}}"""
            % hashlib.sha256(GATED.encode()).hexdigest(),
        )
        self.sweep("", self.script(GATED), "sim")
        self.assertEqual(
            (self.folder / "out/results.csv").read_text(),
            "seed,outcome,exit_status,coverage,time,messages,bytes,m.mean,failure,report\n"
            "1,ok,0,,2.5,3,4,-1,,out/runs/73b9bb590bc59545.json\n",
        )

    def test_a_folder_that_is_busy_foreign_or_of_a_later_format_is_left_alone(self):
        (self.folder / "out").mkdir()
        self.write("out/results.csv", "mine")
        self.assertIn("holds files that are no sweep's", self.sweep("", FARM, "sim", status=2))
        self.write("out/sweep.json", '{"format": 2}')
        self.assertIn("is not of format 1", self.sweep("", FARM, "sim", status=2))
        with open(self.write("out/sweep.json", '{"format": 1}')) as mark:
            fcntl.flock(mark, fcntl.LOCK_EX)
            self.assertIn("another sweep is at work", self.sweep("", FARM, "sim", status=2))
        self.assertEqual((self.folder / "out/results.csv").read_text(), "mine")

    def test_a_wrong_grid_is_refused_before_anything_is_written(self):
        for options, command, cause in (
            ("", [FARM], "-- PROGRAM sim|check|run"),
            ("", ["./absent", "sim"], "./absent: is not a program"),
            ("--vary m=1", [FARM, *WORKERS], '{n}, which no --vary names (did you mean "m"?)'),
            ("--vary n=1", [FARM, "sim"], "the command has no {n}"),
            ("--vary n", [FARM, *WORKERS], "is not NAME=VALUE"),
            ("--vary n=", [FARM, *WORKERS], "has no value"),
            ("--vary n=1..3,2", [FARM, *WORKERS], 'the value "2" twice'),
            ("--vary n=3..1", [FARM, *WORKERS], "counts down"),
            ("--vary n=1 --vary n=2", [FARM, *WORKERS], "is given twice"),
            ("--vary time=1", [FARM, "sim", "--until={time}"], "the sweep itself fills"),
            ("--vary n=1..1e15", [FARM, *WORKERS], "limit of 1000000 runs"),
            ("--vary n=1..1001 --seeds 1000", [FARM, *WORKERS], "limit of 1000000 runs"),
            ("", [FARM, "sim", "--seed=3"], "--seed: the sweep gives each run its own"),
            ("--model tcp", [FARM, "check"], "--model: only sim has one"),
            ("--platform absent.xml", [FARM, "sim"], "absent.xml: there is no such file"),
            ("--sbatch=--time=1", [FARM, "sim"], "needs --launcher slurm"),
        ):
            with self.subTest(cause):
                self.assertIn(cause, self.sweep(options, *command, status=2))
                self.assertFalse((self.folder / "out").exists())
        self.assertIn("command goes after --", self.amphi("sweep", "--output", "out", FARM, "sim", status=2))

    def test_the_manual_does_as_it_says(self):
        (self.folder / "deploy").symlink_to(SOURCE / "deploy")
        blocks = re.findall(r"^```console\n(.*?)^```", (SOURCE / "docs/campaigns.md").read_text(), re.M | re.S)
        commands = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks).replace("\\\n", ""), re.M)
        self.assertGreater(len(commands), 1)
        path = {"PATH": f"{BIN}:{os.environ['PATH']}"}
        for command, shown in commands:
            run = self.start("sh", "-c", command, reports=False, cwd=self.folder, env=os.environ | path)
            self.assert_ends(run, 0)
            for line in shown.splitlines():
                self.assertRegex(run.output, ".*".join(map(re.escape, line.strip().split("..."))))


class Repeat(Campaign):
    def test_any_row_is_repeated_from_anywhere(self):
        self.write("p.xml", PLATFORM.format("1Gf"))
        self.sweep("--vary n=0,2 --seeds 2 --platform p.xml", FARM, *WORKERS, "--jitter=3", status=2)
        for row in self.table():
            repeat = self.start(BIN / "amphi", "repeat", self.folder / row["report"], reports=False, cwd="/")
            self.assertIn("the result is the same", self.assert_ends(repeat, 0).output)

    def test_changed_inputs_are_noticed_and_their_effect_is_shown(self):
        self.write("p.xml", PLATFORM.format("1Gf"))
        self.sweep("--platform p.xml", self.script(GATED), "sim")
        (row,) = self.table()
        self.write("p.xml", PLATFORM.format("2Gf"))
        self.script(GATED + "# edited")
        self.assertRegex(
            self.amphi("repeat", row["report"], status=2), "program has changed, and p.xml has changed"
        )
        self.assertEqual(len(self.starts()), 1)
        self.assertIn(
            f"time was {row['time']} and is ", self.amphi("repeat", row["report"], "--anyway", status=1)
        )

    def test_a_file_that_only_an_agent_reads_is_an_input_too(self):
        self.write("my data", "1")
        self.sweep("", SUBJECT, "sim", *agents("echo 'my data'"))
        (self.folder / "my data").unlink()
        self.assertIn("my data is gone", self.amphi("repeat", self.table()[0]["report"], status=2))

    def test_a_real_run_is_held_to_its_outcome_alone(self):
        self.sweep("", BIN / "amphi-ping", "run")
        self.assertIn("the outcome is the same", self.amphi("repeat", self.table()[0]["report"]))

    def test_a_report_from_outside_a_sweep_needs_the_program(self):
        report = self.assert_ends(self.start(FARM, "sim", "--jitter=2", "--seed=5"), 0).report
        self.write("r.json", json.dumps(report, indent=1).replace("\n", "\r\n").encode("utf-16"))
        self.assertIn("give --program", self.amphi("repeat", "r.json", status=2))
        self.assertIn("the result is the same", self.amphi("repeat", "r.json", "--program", FARM))

    def test_what_is_no_report_is_refused(self):
        for text, cause in (
            ('{\n"options": [', "r.json:2: is not well-formed JSON"),
            ("[1]", "r.json: this is no report"),
            ("[" * 100000, "nested too deeply"),
            ('{"format": 2}', "its format is 2"),
            ('{"format": 1, "options": "sim"}', 'r.json: options should be a list of texts, not "sim"'),
            ('{"format": 1, "options": ["sim"]}', 'r.json: it lacks the key "inputs"'),
        ):
            self.write("r.json", text)
            self.assertIn(cause, self.amphi("repeat", "r.json", status=2))


class NewProject(Campaign):
    """test_package.py builds what it writes."""

    def test_it_overwrites_nothing(self):
        (self.folder / "mine").mkdir()
        self.write("mine/test.cpp", "mine")
        self.assertIn("mine/test.cpp: is already there", self.amphi("new", "mine", status=2))
        self.assertEqual(os.listdir(self.folder / "mine"), ["test.cpp"])

    def test_what_would_not_build_is_refused(self):
        for words, cause in (
            (["a b"], "a name starts with"),
            (['a")'], "a name starts with"),
            (["test"], "its own use for this name"),
            (["a", "--git", 'x")'], "--git: CMake cannot take"),
            (["a", "--tag", "v1"], "--tag requires --git"),
        ):
            self.assertIn(cause, self.amphi("new", *words, status=2))
        self.assertEqual(os.listdir(self.folder), [])


if __name__ == "__main__":
    unittest.main()
