"""What the tests and record.py share: the releases' folders, and running their commands."""
import contextlib
import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from help_text import sections_of

PATIENCE = int(os.environ.get("AMPHI_TEST_PATIENCE", 90))
TRACES = ("trace.html", "trace.json", "trace.paje")


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


class Release:
    """A release's commands, run in `folder` with the programs of AMPHI_BIN_DIR."""

    def __init__(self, source, folder):
        self.version = source.name
        self.recipe = read_json(source / "recipe.json")
        self.stored = source / "stored"
        self.folder = folder
        self.bin = Path(os.environ["AMPHI_BIN_DIR"]).absolute()

    def words(self, command):
        program, *words = shlex.split(command)
        name = program if program.startswith("amphi") else f"release-{self.version}-{program}"
        return [self.bin / name, *words]

    def run(self, command, status=0):
        """Gives its standard output. A status of None allows any."""
        done = subprocess.run(
            self.words(command), cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True,
            encoding="utf-8", timeout=PATIENCE,
        )
        if status not in (None, done.returncode):
            raise AssertionError(f"{command} exits with {done.returncode}:\n{done.stdout}{done.stderr}")
        return done.stdout

    def report(self, command, status=0):
        (self.folder / "report.json").unlink(missing_ok=True)
        self.run(f"{command} --report report.json", status)
        return read_json(self.folder / "report.json")

    def offers(self, command):
        """What its --help lists. An option that takes a value is followed by "="."""
        text = self.run(f"{command} --help")
        sections = {name: re.findall(r"^  (\S.*?)(?:  |$)", lines, re.M)
                    for name, lines in sections_of(text).items()}
        options = [line.split() for line in sections["Options"]]
        roles = re.search(r"^Roles.*?: (.*)", text, re.M)
        return {
            "roles": roles[1].split() if roles else [],
            "commands": [line.split()[0] for line in sections.get("Subcommands", [])],
            "options": [name + "=" * (len(words) > 1 and not words[1].endswith(":"))
                        for words in options for name in words[0].split(",")],
            "arguments": len(sections.get("Positionals", [])),
            "required": text.count(" REQUIRED"),
        }


@contextlib.contextmanager
def in_a_copy(source):
    """Runs change what they open, and the stored files must stay as they are."""
    with tempfile.TemporaryDirectory(prefix="amphi-test-") as scratch:
        yield Release(source, shutil.copytree(source / "stored", Path(scratch) / "stored"))


def for_each_release(test):
    def run(self):
        sources = sorted(Path(__file__).resolve().parent.glob("[0-9]*"))
        self.assertTrue(sources)
        for source in sources:
            with self.subTest(source.name), in_a_copy(source) as release:
                test(self, release)

    return run


class Case(unittest.TestCase):
    maxDiff = None

    def assert_includes(self, today, stored):
        self.assertTrue(stored)
        self.assertEqual([each for each in stored if each not in today], [], "these are gone")

    def assert_keeps(self, today, stored, may_change=(), path=""):
        """Objects may gain keys. At and below the paths of `may_change`, only keys and types must stay."""
        if isinstance(stored, dict):
            for key, value in stored.items():
                self.assertIn(key, today, path)
                self.assert_keeps(today[key], value, may_change, f"{path}{key}.")
        elif path.startswith(tuple(f"{each}." for each in may_change)):
            self.assertIsInstance(today, (int, float) if type(stored) in (int, float) else type(stored), path)
        else:
            self.assertEqual(today, stored, path)
