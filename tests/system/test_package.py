"""Amphi as an outside project meets it, with the programs of the manual."""
import collections
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import BIN, SOURCE, Program, await_port, free_ports

PING = SOURCE / "apps/ping/ping.cpp"
UNIT = "amphi-agent@.service"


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


def build_and_test(folder, *options):
    """Builds a project that `amphi new` wrote, and returns its program."""
    build = folder / "build"
    run("cmake", "-S", folder, "-B", build, "-G", "Unix Makefiles", "-DCMAKE_BUILD_TYPE=None", *options)
    run("cmake", "--build", build, "--parallel", os.cpu_count())
    run("ctest", "--test-dir", build, "--no-tests=error", "--output-on-failure")
    return build / folder.name


def new_project(amphi, folder):
    """Has `amphi new` write the project "tickets", and returns the command that it prints."""
    return run(amphi, "new", "tickets", cwd=folder).stdout.splitlines()[-1]


def as_printed(line, folder, **variables):
    """Runs a line of shell. A build that it makes is strict, and quick since it is not optimised."""
    variables |= {"CMAKE_BUILD_TYPE": "None", "CMAKE_BUILD_PARALLEL_LEVEL": str(os.cpu_count())}
    variables |= {"CMAKE_GENERATOR": "Unix Makefiles", "CXXFLAGS": "-Wall -Wextra -Werror"}
    return run("sh", "-ec", line, cwd=folder, env=os.environ | variables).stdout


def started_by(unit):
    """The words of a systemd unit's command."""
    return shlex.split(re.search(r"^ExecStart=(.*)", unit.read_text(), re.M)[1])


def owners(files):
    """The installed packages that these files belong to."""
    # /lib is a link to /usr/lib, and dpkg knows each file by one name only.
    short_names = {os.path.normpath(file).removeprefix("/usr") for file in files}
    known = {name: {name, "/usr" + name} for name in short_names}
    lines = run("dpkg-query", "--search", *set().union(*known.values()), check=False).stdout
    found = {file: package for package, file in re.findall(r"^([a-z0-9.+-]+)\S*: (/.*)", lines, re.M)}
    return {next((found[each] for each in names if each in found), name) for name, names in known.items()}


def brought_by(depends):
    """The installed packages that a Depends line brings in, directly or not."""
    table = run(
        "dpkg-query", "--show", "--showformat=${Package};${Provides};${Pre-Depends},${Depends}\n"
    ).stdout

    def names(text):
        return re.findall(r"(?:^|[,|])\s*([a-z0-9.+-]+)", text)

    needs = collections.defaultdict(list)
    for package, provides, needed in (line.split(";") for line in table.splitlines()):
        needs[package] += names(needed)
        for virtual in names(provides):
            needs[virtual].append(package)
    brought, waiting = set(), names(depends)
    while waiting:
        if (package := waiting.pop()) not in brought:
            brought.add(package)
            waiting += needs[package]
    return brought


class Debian(unittest.TestCase):
    """The package is only unpacked, never installed."""

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="amphi-debian-")))
        run(
            "cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", cls.folder, cwd=cls.folder, umask=0o077
        )
        (cls.package,) = cls.folder.glob("amphi_*.deb")
        run("dpkg-deb", "--extract", cls.package, cls.folder / "root")
        cls.usr = cls.folder / "root/usr"
        cls.depends = run("dpkg-deb", "--field", cls.package, "Depends").stdout.strip()
        cls.building = as_printed(new_project(cls.usr / "bin/amphi", cls.folder), cls.folder)
        cls.program = cls.folder / "tickets/build/tickets"

    def test_a_new_project_built_against_it_runs_in_every_mode(self):
        self.assertIn("0 tests failed out of 1", self.building)
        project = self.folder / "tickets"
        readme = (project / "README.md").read_text()
        output = as_printed(re.search(r"```sh\n(.*?)```", readme, re.S)[1], project)
        for line in ("tickets sim: ok", "ok after 6 executions; coverage exhaustive", "tickets run: ok"):
            self.assertIn(line, output)

    def test_its_unit_pages_and_completion_are_where_debian_looks(self):
        for folder in ("lib/systemd/system", "share/amphi/samples"):
            self.assertEqual(started_by(self.usr / folder / UNIT)[0], "/usr/bin/amphi-ping")
        for program in os.listdir(self.usr / "bin"):
            for file in ("man/man1/{}.1.gz", "bash-completion/completions/{}", "zsh/vendor-completions/_{}"):
                self.assertGreater((self.usr / "share" / file.format(program)).stat().st_size, 0)

    def test_its_apps_find_their_samples(self):
        self.assertIn("workflow sim: ok", run(self.usr / "bin/amphi-workflow", "sim", cwd=self.folder).stdout)

    def test_its_files_are_roots_and_for_all_to_read(self):
        for line in run("dpkg-deb", "--contents", self.package).stdout.splitlines():
            self.assertRegex(line, r"^([d-]rwxr-xr-x|-rw-r--r--) root/root .* \./usr/")

    def test_this_machine_meets_its_depends(self):
        control = self.folder / "control"
        control.write_text("Source: user\n\nPackage: user\nArchitecture: any\n")
        run("dpkg-checkbuilddeps", "-I", "-d", self.depends, control)

    def test_its_depends_bring_every_file_that_building_and_running_used(self):
        build = self.program.parent
        notes = [*build.glob("CMakeFiles/*.dir/*.o.d"), *build.glob("CMakeFiles/*.dir/link.txt")]
        text = " ".join(note.read_text() for note in [*notes, build / "CMakeFiles/Makefile.cmake"])
        text += run("ldd", *(self.usr / "bin").iterdir()).stdout
        used = owners(re.findall(r"""(?<=[\s"])(?:/usr/include|/usr/lib|/lib)/[^\s":]+""", text))
        self.assertLessEqual({"libcereal-dev", "libsqlite3-dev", "libcgraph6"}, used)
        self.assertEqual(used - brought_by(self.depends), set())


class Git(unittest.TestCase):
    def test_a_new_project_fetches_it_and_clang_builds_it_without_a_warning(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="amphi-git-")))
        repository = folder / "repository"
        shutil.copytree(SOURCE, repository, ignore=lambda at, _: ["build", ".git"] * (Path(at) == SOURCE))
        for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "All"]):
            run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", *words, cwd=repository)
        run(BIN / "amphi", "new", folder / "fetched", "--git", repository.as_uri())
        # One build, without optimisation, serves both claims. Only CI insists on having clang.
        has_clang = shutil.which("clang++-19") or os.environ.get("AMPHI_SKIP_NOTHING")
        program = build_and_test(
            folder / "fetched",
            f"-DCMAKE_CXX_COMPILER={'clang++-19' if has_clang else 'c++'}",
            "-DAMPHI_WARNINGS_AS_ERRORS=ON",
        )
        self.assertIn("fetched run: ok", run(program, "run").stdout)
        if not has_clang:
            self.skipTest("fetching works, but clang++-19 is not installed (scripts/packages system)")


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="amphi-package-")))
        run("cmake", "--install", BIN.parent, "--prefix", "first 100%", cwd=cls.folder)
        cls.prefix = (cls.folder / "first 100%").rename(cls.folder / "moved here")

    def project(self, name, lines):
        (folder := self.folder / name).mkdir()
        (folder / "CMakeLists.txt").write_text(
            f"cmake_minimum_required(VERSION 3.25)\nproject(user CXX)\nfind_package(amphi REQUIRED)\n{lines}"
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

    def test_the_printed_command_finds_the_amphi_of_the_tool_installed_or_only_built(self):
        for name, package in (("installed", self.prefix), ("built", BIN.parent)):
            (folder := self.folder / name).mkdir()
            # The test of the Debian package goes on to build it.
            as_printed(new_project(package / "bin/amphi", folder).split(" && cmake --build")[0], folder)
            self.assertRegex((folder / "tickets/build/CMakeCache.txt").read_text(), f"amphi_DIR:.*={package}")

    def test_the_manuals_makefile_builds_a_program_that_has_every_mode(self):
        (folder := self.folder / "make").mkdir()
        shutil.copy(PING, folder)
        manual = (SOURCE / "docs/installing.md").read_text()
        (folder / "Makefile").write_text(re.search(r"```make\n(.*?)```", manual, re.S)[1])
        prefix = self.prefix
        if run("pkg-config", "--version").stdout.startswith("0."):  # Unlike pkgconf, it cannot take a space.
            (prefix := self.folder / "plain").symlink_to(self.prefix)
        as_printed("make", folder, PKG_CONFIG_PATH=str(next(prefix.glob("lib*/**/pkgconfig"))))
        for mode in ("sim", "check", "run"):
            self.assertIn(f"ping {mode}: ok", run(folder / "ping", mode).stdout)

    def test_the_unit_starts_a_server_of_its_prefix_that_a_client_reaches(self):
        (self.folder / "first 100%").symlink_to(self.prefix)
        unit = self.prefix / "lib/systemd/system" / UNIT
        server, client = free_ports(2)
        (self.folder / "peers").write_text(f"server 127.0.0.1:{server}\nclient 127.0.0.1:{client}\n")
        as_printed(re.search(r"from: (.*)", unit.read_text())[1], self.folder)

        def command(role):
            meanings = {"%%": "%", "%i": role, "%d": self.folder, "%S": self.folder, "/etc/amphi": self.folder}
            words = started_by(unit)
            return [re.sub("|".join(meanings), lambda found: str(meanings[found[0]]), word) for word in words]

        self.assertEqual(command("server")[0], str(self.folder / "first 100%/bin/amphi-ping"))
        service = Program(command("server"), self.folder / "server.log")
        self.addCleanup(service.process.wait)
        self.addCleanup(service.process.kill)
        self.assertIn("Pong", run(*command("client")).stdout)
        if not shutil.which("systemd-analyze"):
            self.skipTest("the unit's command works, but systemd-analyze is not installed")
        self.assertNotIn("amphi", run("systemd-analyze", "verify", unit).stdout)

    def test_each_program_has_its_version_page_and_completion(self):
        for program in (self.prefix / "bin").iterdir():
            self.assertRegex(run(program, "--version").stdout, r"Amphi \d+\.\d+\.\d+")
            for option, file in (
                ("--manual", "man/man1/{}.1"),
                ("--completion=bash", "bash-completion/completions/{}"),
                ("--completion=zsh", "zsh/site-functions/_{}"),
                ("--completion=fish", "fish/vendor_completions.d/{}.fish"),
            ):
                installed = self.prefix / "share" / file.format(program.name)
                self.assertEqual(installed.read_text(), run(program, option).stdout)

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

    def compile(self, code, *options):
        command = ["c++", "-std=c++20", "-fsyntax-only", f"-isystem{self.prefix}/include", *options]
        return run(*command, "-xc++", "-", input=f"#include <amphi/amphi.hpp>\n{code}", check=False)

    def the_one_short_error_in(self, code):
        output = self.compile(code).stdout
        self.assertEqual(len(re.findall("error: ", output)), 1, output)
        # From version 14 on, g++ quotes the source at each step of an instantiation.
        lines = [line for line in output.splitlines() if not re.match(r"[ \d]+\|", line)]
        self.assertLess(len(lines), 23, output)
        return output

    def test_a_type_that_cannot_be_sent_is_one_short_error_that_names_it(self):
        base = "struct Base { virtual ~Base() = default; int n; }; AMPHI_FIELDS(Base, n);"
        for declarations, name in (
            ("struct Mutex {}; struct M { std::vector<Mutex> all; }; AMPHI_MESSAGE(M, all);", "Mutex"),
            ("struct M { int* raw; }; AMPHI_MESSAGE(M, raw);", "int*"),
            (base + "struct M { std::shared_ptr<Base> any; }; AMPHI_MESSAGE(M, any);", "shared_ptr<Base>"),
            ("struct M {};", "= M"),
        ):
            self.assertRegex(
                self.the_one_short_error_in(declarations + "void f(amphi::Socket s) { s.send(M{}); }"),
                rf"In instantiation of .*require_.*{re.escape(name)}(.|\n)*Amphi cannot send this type",
            )

    def test_a_handler_of_the_wrong_form_is_one_short_error_that_gives_the_right_one(self):
        types = "struct A {}; struct Q { using Reply = A; }; AMPHI_MESSAGE(A); AMPHI_MESSAGE(Q);"
        for call, advice in (
            ("on<A>([](const A&) {})", "takes an amphi::Received<M>"),
            ("serve<A>([](const A&) { return A{}; })", "needs a request"),
            ("serve<Q>([](const Q&) {})", "returns an M::Reply"),
        ):
            code = f"{types} void f(amphi::Agent& self) {{ self.{call}; }}"
            self.assertIn(advice, self.the_one_short_error_in(code))

    def test_calling_a_type_without_a_reply_is_one_short_error(self):
        for call in ("from.call(A{})", "from.call_async(A{})", "reply(A{})"):
            code = f"struct A {{}}; AMPHI_MESSAGE(A); void f(amphi::Received<A>& a) {{ a.{call}; }}"
            self.assertIn('add "using Reply = ...;"', self.the_one_short_error_in(code))

    def test_a_field_that_is_left_out_is_a_warning_that_can_be_turned_off(self):
        code = """
            struct Whole { int a[3]; std::optional<std::string> b; std::vector<Whole> c; };
            struct Derived : Whole { int d; };
            struct Meant { int a; int b; static constexpr int unsent_fields = 1; };
            struct Slip { std::optional<int> a; std::string b; };
            struct SlipInBase : Meant { int c; static constexpr int unsent_fields = 0; };
            AMPHI_MESSAGE(Whole, a, b, c);
            AMPHI_MESSAGE(Derived, a, b, c, d);
            AMPHI_MESSAGE(Meant, a);
            AMPHI_MESSAGE(Slip, a);
            AMPHI_FIELDS(SlipInBase, a, c);"""
        done = self.compile(code, "-Wall", "-Wextra", "-Werror")
        self.assertEqual(done.returncode, 0, done.stdout)
        warned_of = re.findall(r"warning: .*T = (\w+).*is not listed", done.stdout)
        self.assertEqual(warned_of, ["Slip", "SlipInBase"])
        self.assertEqual(self.compile(code, "-DAMPHI_NO_FIELD_WARNINGS").stdout, "")

    def start_node(self, words, folder):
        node = subprocess.Popen(words, cwd=folder)
        self.addCleanup(node.wait)
        self.addCleanup(node.kill)
        await_port(int(next(filter(str.isdigit, words))))

    def test_the_manuals_programs_do_as_it_says(self):
        found = list(examples())
        self.assertGreater(len(found), 1)
        for title, code, session in found:
            name = re.search(r'App app\("([^"]+)"', code).group(1)
            (source := self.folder / f"{title}.cpp").write_text(code)
            linking = f"target_link_libraries({name} PRIVATE amphi::amphi amphi::probes)"
            folder = self.project(title, f"add_executable({name} {source})\n{linking}")
            run("cmake", "--build", folder)
            (folder / "deploy").symlink_to(SOURCE / "deploy")
            for shown, free in zip(("4000", "4001"), free_ports(2)) if " &\n" in session else ():
                session = re.sub(rf"\b{shown}\b", str(free), session)
            commands = re.findall(r"^\$ (\./.*)\n((?:(?!\$ ).*\n)*)", session, re.M)
            self.assertTrue(commands, f"{title} is never run")
            for command, shown in commands:
                if command.endswith(" &"):
                    self.start_node(shlex.split(command)[:-1], folder)
                    continue
                with self.subTest(title=title, command=command):
                    done = run(*shlex.split(command, comments=True), cwd=folder, check=False)
                    self.assertEqual(
                        done.returncode, int((re.findall(r"# exits (\d+)", command) or [0])[0]), done.stdout
                    )
                    for line in shown.splitlines():
                        self.assertRegex(done.stdout, ".*".join(map(re.escape, line.strip().split("..."))))


if __name__ == "__main__":
    unittest.main()
