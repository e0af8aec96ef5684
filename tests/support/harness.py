"""What the Python tests share: it starts the built programs, and sees to it that none outlives its test."""
import contextlib
import json
import os
import re
import shlex
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

BIN = Path(os.environ["AMPHI_BIN_DIR"]).absolute()
SOURCE = Path(__file__).resolve().parents[2]
SUBJECT = BIN.parent / "tests/system/subject"
SAMPLES = SOURCE / "apps/samples"
PLATFORMS = SOURCE / "deploy/platforms"
# How many seconds a test waits for something to happen, and for a whole run of an app.
PATIENCE = int(os.environ.get("AMPHI_TEST_PATIENCE", 90))
APP_PATIENCE = 300


def skip_unless(condition, reason):
    """Skips a whole file. CI has all that the tests need, so there it fails instead."""
    if not condition:
        print(f"skipped: {reason}")
        sys.exit(1 if os.environ.get("AMPHI_SKIP_NOTHING") else 77)


def eventually(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"timed out: {what() if callable(what) else what}")
        time.sleep(0.01)
    return result


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


def await_port(port):
    def attempt():
        with contextlib.suppress(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", port)).close()
            return True

    eventually(attempt, f"nobody listens on {port}")


def agents(*specs):
    return [word for spec in specs for word in ("--agent", spec)]


class Program:
    """A process that runs beside the test, and prints into the file `log`."""

    def __init__(self, command, log, **options):
        self.log = log
        with open(log, "w") as file:
            self.process = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **options,
            )

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    @property
    def report(self):
        return json.loads(self.log.with_suffix(".json").read_text())

    def count(self, metric):
        return self.report["metrics"].get(metric, {"count": 0})["count"]

    def await_line(self, pattern, times=1):
        eventually(lambda: len(re.findall(pattern, self.output)) >= times, lambda: self.output)
        return re.findall(pattern, self.output)[times - 1]

    def pid_of(self, role, life=1):
        return int(self.await_line(rf":{role}\] pid (\d+)", life))

    def wait(self):
        eventually(lambda: self.process.poll() is not None, lambda: self.output)
        return self.process.returncode


class Case(unittest.TestCase):
    """A test with a scratch folder of its own."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="amphi-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.started = 0

    def write(self, name, text):
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.folder / name

    def start(self, *command, reports=True, **options):
        self.started += 1
        log = self.folder / f"{self.started}.log"
        program = Program([*command, *["--report", log.with_suffix(".json")] * reports], log, **options)
        self.addCleanup(program.process.wait)
        self.addCleanup(program.process.kill)
        return program

    def assert_ends(self, program, status):
        """Also that every process that gave its pid is gone."""
        self.assertEqual(program.wait(), status, program.output)
        for pid in re.findall(r"\] pid (\d+)", program.output):
            eventually(lambda: not is_running(pid), f"process {pid} is left")
        return program


class AppTest(Case):
    """Runs the program amphi-`app` to its end in the scratch folder, and reads its report."""

    app = None

    def command(self, options):
        return [str(BIN / f"amphi-{self.app}"), *shlex.split(options), "--report", "report.json"]

    def report(self):
        return json.loads((self.folder / "report.json").read_text())

    def execute(self, options, status):
        """Returns what was printed."""
        done = subprocess.run(self.command(options), cwd=self.folder, timeout=APP_PATIENCE, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, status, done.stdout[-3000:])
        return done.stdout

    def passes(self, options):
        """Returns the metrics."""
        self.execute(options, 0)
        self.assertEqual(self.report()["suspected"], [])
        return self.report()["metrics"]

    def fails(self, options, cause):
        self.assertIn(cause, self.execute(options, 1))

    def refuses(self, options, cause):
        self.assertIn(cause, self.execute(options, 2))
