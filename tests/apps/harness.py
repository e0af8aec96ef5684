"""Runs an app in a scratch folder, and reads its report."""

import json
import os
import pathlib
import shlex
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "apps" / "samples"
PLATFORMS = ROOT / "deploy" / "platforms"
PATIENCE_SECONDS = 300


class AppTest(unittest.TestCase):
    app = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="amphi-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    def command(self, options):
        program = pathlib.Path(os.environ["AMPHI_BIN_DIR"]).resolve() / f"amphi-{self.app}"
        return [str(program), *shlex.split(options), "--report", "report.json"]

    def report(self):
        return json.loads((self.folder / "report.json").read_text())

    def execute(self, options, status):
        """Returns what was printed."""
        done = subprocess.run(self.command(options), cwd=self.folder, timeout=PATIENCE_SECONDS, text=True,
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
