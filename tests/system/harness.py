"""Starts the built programs, and sees to it that none outlives its test."""
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

BIN = Path(os.environ["AMPHI_BIN_DIR"])
SOURCE = Path(__file__).resolve().parents[2]
SUBJECT = BIN.parent / "tests/system/subject"
PATIENCE = int(os.environ.get("AMPHI_TEST_PATIENCE", 90))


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


def agents(*specs):
    return [word for spec in specs for word in ("--agent", spec)]


class Program:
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
