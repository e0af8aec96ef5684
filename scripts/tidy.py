"""Runs clang-tidy on the units of a build. One that has passed on this machine before is not run again."""
import argparse
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "amphi-tidy"
# The commands are g++'s, and have options that clang has no use for.
TIDY = ["clang-tidy-22", "--quiet", "--extra-arg=-Qunused-arguments"]


def changed_since(commit: str) -> Optional[set[Path]]:
    """The files that differ from that commit. None for all, if the rules differ or git cannot tell."""
    listings = [
        subprocess.run(["git", *words], cwd=ROOT, capture_output=True, text=True)
        for words in (["diff", "--name-only", commit, "--"], ["ls-files", "--others", "--exclude-standard"])
    ]
    changed = {ROOT / name for listing in listings for name in listing.stdout.splitlines()}
    is_unknown = any(listing.returncode != 0 for listing in listings)
    return None if is_unknown or ROOT / ".clang-tidy" in changed else changed


def command_of(unit: dict[str, str]) -> str:
    return re.sub(r" -o \S+", "", unit["command"])


def files_read_by(unit: dict[str, str]) -> list[Path]:
    rule = subprocess.check_output(command_of(unit) + " -M", shell=True, cwd=unit["directory"], text=True)
    return [Path(word).resolve() for word in rule.split()[1:] if word != "\\"]


def units_to_check(reads: dict[Path, list[Path]], changed: set[Path]) -> set[Path]:
    """The units that have changed, and for each changed header one that reads it: its own, if it has one."""
    chosen = changed & reads.keys()
    others = []
    for header in sorted(changed - chosen):
        readers = [unit for unit, files in reads.items() if header in files]
        namesakes = [unit for unit in readers if unit.stem == header.stem]
        if namesakes:
            chosen.add(min(namesakes, key=lambda unit: unit.parent != header.parent))
        elif readers:
            others.append(readers)
    for readers in others:
        if chosen.isdisjoint(readers):
            chosen.add(min(readers, key=lambda unit: len(reads[unit])))
    return chosen


def passes(build: Path, rules: bytes, unit: dict[str, str], files: list[Path]) -> bool:
    # The mark depends on the rules, the command and all that the unit reads, but not on where the project is.
    contents = [rules, command_of(unit).encode(), *(file.read_bytes() for file in files)]
    mark = PASSED / hashlib.sha256(b"\0".join(contents).replace(bytes(ROOT), b"")).hexdigest()
    if not mark.exists():
        done = subprocess.run(
            [*TIDY, "-p", str(build), unit["file"]], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        if done.returncode != 0:
            print(done.stdout, flush=True)
            return False
        mark.touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of compile_commands.json")
    parser.add_argument("--since", metavar="COMMIT", help="check each file changed since then, in one unit")
    options = parser.parse_args()
    build = options.build.resolve()
    changed = changed_since(options.since) if options.since else None

    # What the build generates is left out, and a file that several libraries compile is checked once.
    listed = json.loads((build / "compile_commands.json").read_text())
    units = {Path(unit["file"]): unit for unit in listed if build not in Path(unit["file"]).parents}
    rules = subprocess.check_output([TIDY[0], "--version"]) + (ROOT / ".clang-tidy").read_bytes()
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        reads = dict(zip(units, pool.map(files_read_by, units.values())))
        chosen = sorted(units if changed is None else units_to_check(reads, changed))
        failed = sum(pool.map(lambda file: not passes(build, rules, units[file], reads[file]), chosen))
    print(f"clang-tidy: {failed} of {len(chosen)} units have findings")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
