"""What the scripts decide, against stand-ins for the system's commands."""
import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from tree import ROOT, text

sys.path.append(str(ROOT / "scripts"))
from tidy import units_to_check  # noqa: E402

WITHOUT_ROOT = "micromamba create -y -f environment.yml"


class Packages(unittest.TestCase):
    def packages(self, commands, in_conda=False):
        """Runs the script where there are only these commands, each a line of shell."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="amphi-scripts-")))
        for name in ("bash", "cat", "env"):
            (folder / name).symlink_to(shutil.which(name))
        for name, line in commands.items():
            (folder / name).write_text(f"#!/bin/sh\n{line}\n")
            (folder / name).chmod(0o755)
        environment = {"PATH": str(folder), "CONDA_PREFIX": str(folder) if in_conda else ""}
        command = [ROOT / "scripts/packages", "build"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        return done.returncode, done.stderr

    def test_another_system_is_told_what_it_needs(self):
        status, said = self.packages({})
        self.assertEqual(status, 0)
        for words in ("CMake 3.25", "Boost.Context", "libasio-dev", WITHOUT_ROOT):
            self.assertIn(words, said)

    def test_one_who_may_not_install_is_told_what_is_missing_and_the_other_way(self):
        has_all_but_fmt = 'case $3 in libfmt-dev) ;; *) echo installed; esac'
        status, said = self.packages({"dpkg-query": has_all_but_fmt, "apt-get": "exit 100", "sudo": "exit 1"})
        self.assertEqual(status, 1)
        self.assertIn("could not be installed: libfmt-dev\n", said)
        self.assertIn(WITHOUT_ROOT, said)

    def test_nothing_is_installed_for_a_compiler_from_conda(self):
        commands = {"c++": "", "dpkg-query": "", "apt-get": "exit 100", "sudo": "exit 1"}
        self.assertEqual(self.packages(commands, in_conda=True), (0, ""))


class Warnings(unittest.TestCase):
    def test_they_are_errors_in_ci_and_not_in_a_users_build(self):
        presets = {each["name"]: each for each in json.loads(text("CMakePresets.json"))["configurePresets"]}
        for users in (str(presets["release"]), *map(text, ("scripts/demo", "scripts/test", "README.md"))):
            self.assertNotRegex(users, "WARNINGS_AS_ERRORS|-Werror")
        self.assertRegex(text(".ci/run"), "scripts/build release .*-DAMPHI_WARNINGS_AS_ERRORS=ON")


class Tidy(unittest.TestCase):
    READS = {"a.cpp": "a.hpp b.hpp all.hpp", "b.cpp": "b.hpp all.hpp", "c.cpp": "a.hpp b.hpp c.inc all.hpp"}

    def test_each_changed_file_is_checked_in_one_unit(self):
        reads = {Path(unit): [Path(unit), *map(Path, files.split())] for unit, files in self.READS.items()}
        for changed, checked in (
            ("README.md deleted.cpp", ""),
            ("c.cpp", "c.cpp"),
            ("c.inc", "c.cpp"),
            ("a.hpp", "a.cpp"),
            ("b.hpp c.cpp", "b.cpp c.cpp"),
            ("all.hpp", "b.cpp"),
            ("all.hpp c.cpp", "c.cpp"),
        ):
            chosen = units_to_check(reads, set(map(Path, changed.split())))
            self.assertEqual(" ".join(sorted(map(str, chosen))), checked, changed)


if __name__ == "__main__":
    unittest.main()
