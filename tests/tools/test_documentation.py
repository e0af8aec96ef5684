"""The manual page and the completion scripts that a program prints offer just what its --help lists."""
import os
import re
import shlex
import shutil
import subprocess
import unittest

from harness import BIN, Case
from help_text import sections_of

PROGRAMS = ("amphi", "amphi-ping")
# zsh completes only at a terminal, so these stand in for the functions that would show the offers.
ZSH_STUBS = "compdef() { f=$1 }\n_files() { : }\n_describe() { print -rl -- ${(P)2} }\n"


def output(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


def offers(*words):
    """Yields each command that --help leads to, with its commands and its options."""
    sections = sections_of(output(BIN / words[0], *words[1:], "--help"))
    commands = re.findall(r"^  (\S+)", sections.get("Subcommands", ""), re.M)
    yield words, commands, ",".join(re.findall(r"^  (-\S+)", sections["Options"], re.M)).split(",")
    for command in commands:
        yield from offers(*words, command)


class Documentation(Case):
    def need(self, program):
        if not shutil.which(program):
            self.skipTest(f"{program} is not installed")

    def test_the_page_is_sound_and_has_each_option_under_its_command(self):
        self.need("groff")
        for program in PROGRAMS:
            groff = ["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=200n"]
            page = output(BIN / program, "--manual")
            done = subprocess.run(groff, input=page, capture_output=True, text=True)
            self.assertEqual(done.stderr, "")
            self.assertRegex(done.stdout, rf"NAME\n +{program} - \w")
            for words, _, options in offers(program):
                title = "   " + " ".join(words) if len(words) > 1 else "OPTIONS"
                section = re.search(rf"^{title}\n(.*?)^ {{0,3}}\S", done.stdout, re.M | re.S)[1]
                listed = re.findall(r"^ {5,7}(--[\w-]+)", section, re.M)
                self.assertEqual(listed, [each for each in options if each not in ("-h", "--help")], words)

    def assert_completes(self, shell, script_for, prelude=""):
        """`script_for` has the shell print the offers for a line, whose last word is being typed."""
        self.need(shell)
        for program in PROGRAMS:
            cases = {(program, "--completion", "z"): ["zsh"]}
            for words, commands, options in offers(program):
                cases[(*words, "--")] = [option for option in options if option.startswith("--")]
                cases[(*words, "")] = commands
            if program == "amphi":
                cases[(program, "sweep", "--output", "new", "--redo-f")] = ["--redo-failed"]
                cases[(program, "sweep", "--", "./app", "--redo-f")] = []
            script = prelude + output(BIN / program, "--completion", shell)
            script += "".join(f"\n{script_for(line)}\necho '=='" for line in cases)
            (empty := self.folder / program).mkdir()
            home = {"HOME": str(self.folder), "PATH": f"{BIN}:{os.environ['PATH']}"}
            answers = output(shell, self.write("script", script), cwd=empty, env=home)
            for (line, expected), answer in zip(cases.items(), answers.split("==\n")[:-1], strict=True):
                offered = [word for word in re.findall(r"^[\w-]+", answer, re.M) if word.startswith(line[-1])]
                self.assertCountEqual(offered, expected, line)

    def test_bash_completes(self):
        self.assert_completes(
            "bash",
            lambda line: f"COMP_WORDS=({shlex.join(line)}) COMP_CWORD={len(line) - 1}\n"
            f"""$(complete -p {line[0]} | awk '{{print $(NF-1)}}'); printf '%s\\n' "${{COMPREPLY[@]}}" """,
        )

    def test_zsh_completes(self):
        self.assert_completes("zsh", lambda at: f"words=({shlex.join(at)}) CURRENT={len(at)}; $f", ZSH_STUBS)

    def test_zsh_completes_the_first_time_and_the_next_from_an_installed_file(self):
        self.need("zsh")
        self.write("_amphi", output(BIN / "amphi", "--completion", "zsh"))
        script = f"{ZSH_STUBS}fpath=(.); autoload _amphi; words=(amphi --completion '') CURRENT=3"
        offered = output("zsh", "-fc", f"{script}; f=_amphi; $f; $f", cwd=self.folder)
        self.assertEqual(offered.split(), ["bash", "zsh", "fish"] * 2)

    def test_fish_completes(self):
        self.assert_completes("fish", lambda line: f"complete --do-complete '{' '.join(line)}'")

    def test_another_shell_is_refused(self):
        done = subprocess.run([BIN / "amphi", "--completion", "csh"], capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (2, '--completion: "csh" is not bash, zsh or fish\n'))


if __name__ == "__main__":
    unittest.main()
