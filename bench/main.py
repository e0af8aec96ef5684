"""Times Amphi beside its peers, and prints the ratios. Exits with 1 if a target is missed."""
import argparse
import sys
import tempfile
from pathlib import Path

import checking
import growth
import input_growth
import open_nodes
import replication
import simulation
import transport
from measuring import Bench, run_once

ROOT = Path(__file__).resolve().parent.parent


def compiling(bench: Bench) -> None:
    build = bench.programs.parent
    run_once(["cmake", "--install", build, "--prefix", bench.scratch / "prefix"])
    project = bench.scratch / "ping"
    project.mkdir()
    (project / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(ping CXX)\nfind_package(amphi REQUIRED)\n"
        f"add_executable(ping {ROOT}/apps/ping/ping.cpp)\ntarget_link_libraries(ping PRIVATE amphi::amphi)\n"
    )
    run_once(
        [
            "cmake",
            "-S",
            project,
            "-B",
            project,
            "-DCMAKE_CXX_FLAGS=-O2",
            f"-DCMAKE_PREFIX_PATH={bench.scratch / 'prefix'}",
        ]
    )
    (run,) = bench.in_turn(["cmake", "--build", project, "--clean-first"])
    bench.ratio("seconds to compile and link ping", "at -O2", run.seconds, "<=", 8)


WORKLOADS = {
    workload.__name__.replace("_", "-"): workload
    for workload in (
        simulation.farm,
        simulation.lookup,
        simulation.large_lookup,
        simulation.million,
        simulation.eight_million,
        simulation.transfers,
        simulation.volunteer,
        simulation.chord,
        simulation.large_chord,
        simulation.two_million_chord,
        growth.growth,
        input_growth.input_growth,
        checking.check,
        transport.wire,
        open_nodes.open_nodes,
        replication.raft,
        compiling,
    )
}


LONG = ("eight-million", "large-chord", "two-million-chord")


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument(
        "workloads",
        nargs="*",
        metavar="WORKLOAD",
        help=f"of {', '.join(WORKLOADS)} (default: all but {', '.join(LONG)})",
    )
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the median of (default 5)")
    parser.add_argument(
        "--grid", type=Path, default=ROOT / "deploy/platforms/grid.xml", help="for the transfers"
    )
    parser.add_argument("--redraw", action="store_true", help="draw the plot of growth in docs/ again")
    options = parser.parse_args()
    if unknown := set(options.workloads) - set(WORKLOADS):
        parser.error(f"there is no workload {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(ROOT / "build/release/bin", Path(scratch), options.repeats, options.grid, options.redraw)
        for name in options.workloads or [name for name in WORKLOADS if name not in LONG]:
            WORKLOADS[name](bench)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
