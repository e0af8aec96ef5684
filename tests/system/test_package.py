"""Amphi as an outside project meets it, with the programs of the manual."""
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import BIN, SOURCE

PING = SOURCE / "apps/ping/ping.cpp"


def run(*command, check=True, **options):
    done = subprocess.run(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )
    if check and done.returncode != 0:
        raise AssertionError(done.stdout)
    return done


def examples():
    """Yields each whole program of the manual, with the console blocks between it and the next."""
    for page in [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]:
        programs = []
        for language, text in re.findall(r"^```(cpp|console)\n(.*?)^```", page.read_text(), re.M | re.S):
            if language == "cpp" and "int main(" in text:
                programs.append([text, ""])
            elif language == "console" and programs:
                programs[-1][1] += text
        for number, (code, session) in enumerate(programs):
            yield f"{page.stem}-{number}", code, session


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="amphi-package-")))
        run("cmake", "--install", BIN.parent, "--prefix", cls.folder / "first")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved")

    def project(self, name, lines, find="find_package(amphi REQUIRED)"):
        (folder := self.folder / name).mkdir()
        (folder / "CMakeLists.txt").write_text(
            f"cmake_minimum_required(VERSION 3.25)\nproject(user CXX)\n{find}\n{lines}"
        )
        run(
            "cmake",
            "-S",
            folder,
            "-B",
            folder,
            f"-DCMAKE_PREFIX_PATH={self.prefix}",
            "-DCMAKE_BUILD_TYPE=None",
            "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror",
        )
        return folder

    def test_the_programs_are_installed(self):
        self.assertLessEqual(
            {"amphi", "amphi-ping", "amphi-token-ring", "amphi-farm"}, set(os.listdir(self.prefix / "bin"))
        )

    def test_one_object_links_against_each_library_which_carries_only_its_own(self):
        folder = self.project(
            "three",
            f"""add_library(ping OBJECT {PING})
            target_link_libraries(ping PRIVATE amphi::amphi)
            foreach(library amphi sim real)
              add_executable(with-${{library}} $<TARGET_OBJECTS:ping>)
              target_link_libraries(with-${{library}} PRIVATE amphi::${{library}})
            endforeach()""",
        )
        run("cmake", "--build", folder)
        for library, statuses, has in (
            ("amphi", [0, 0, 0], [True, True]),
            ("sim", [0, 0, 2], [False, True]),
            ("real", [2, 2, 0], [True, False]),
        ):
            program = folder / f"with-{library}"
            self.assertEqual(
                [run(program, mode, check=False).returncode for mode in ("sim", "check", "run")], statuses
            )
            symbols = run("nm", "--demangle", program).stdout
            self.assertEqual(["asio::" in symbols, "amphi::sim::" in symbols], has)
        self.assertNotRegex(next(folder.glob("CMakeFiles/ping.dir/**/*.o.d")).read_text(), "/(asio|boost)/")

    def test_it_is_fetched_from_a_git_url(self):
        repository = self.folder / "repository"
        shutil.copytree(
            SOURCE, repository, ignore=lambda folder, _: ["build", ".git"] * (Path(folder) == SOURCE)
        )
        for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "All"]):
            run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", *words, cwd=repository)
        folder = self.project(
            "fetched",
            f"add_executable(ping {PING})\ntarget_link_libraries(ping PRIVATE amphi::real)",
            f"""
            include(FetchContent)
            FetchContent_Declare(amphi GIT_REPOSITORY file://{repository} GIT_TAG main)
            FetchContent_MakeAvailable(amphi)""",
        )
        run("cmake", "--build", folder, "--target", "ping")
        self.assertIn("ping run: ok", run(folder / "ping", "run").stdout)

    def test_a_type_that_cannot_be_sent_is_one_short_error_that_names_it(self):
        for declarations, name in (
            ("struct Mutex {}; struct M { std::vector<Mutex> all; }; AMPHI_MESSAGE(M, all);", "Mutex"),
            ("struct M { int* raw; }; AMPHI_MESSAGE(M, raw);", "int*"),
            ("struct M {};", "= M"),
        ):
            code = f"#include <amphi/amphi.hpp>\n{declarations}\nvoid f(amphi::Socket s) {{ s.send(M{{}}); }}"
            output = run(
                "c++",
                "-std=c++20",
                "-fsyntax-only",
                f"-I{self.prefix}/include",
                "-xc++",
                "-",
                input=code,
                check=False,
            ).stdout
            self.assertEqual(len(re.findall("error: ", output)), 1, output)
            self.assertRegex(
                output, rf"In instantiation of .*require_.*{re.escape(name)}(.|\n)*Amphi cannot send this type"
            )
            self.assertLess(len(output.splitlines()), 25, output)

    def test_the_manuals_programs_do_as_it_says(self):
        found = list(examples())
        self.assertGreater(len(found), 1)
        for title, code, session in found:
            name = re.search(r'App app\("([^"]+)"', code).group(1)
            (source := self.folder / f"{title}.cpp").write_text(code)
            folder = self.project(
                title, f"add_executable({name} {source})\ntarget_link_libraries({name} PRIVATE amphi::amphi)"
            )
            run("cmake", "--build", folder)
            (folder / "deploy").symlink_to(SOURCE / "deploy")
            commands = re.findall(r"^\$ (\./.*)\n((?:(?!\$ ).*\n)*)", session, re.M)
            self.assertTrue(commands, f"{title} is never run")
            for command, shown in commands:
                with self.subTest(title=title, command=command):
                    done = run(*shlex.split(command, comments=True), cwd=folder, check=False)
                    self.assertEqual(
                        done.returncode, int((re.findall(r"# exits (\d+)", command) or [0])[0]), done.stdout
                    )
                    for line in shown.splitlines():
                        self.assertRegex(done.stdout, ".*".join(map(re.escape, line.strip().split("..."))))


if __name__ == "__main__":
    unittest.main()
