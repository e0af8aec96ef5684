"""Holds the built programs against the reference material that is kept outside the project.

    references.py PROGRAMS REFERENCES
"""
import csv
import math
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAMS, REFERENCES = map(Path, sys.argv[1:3])
OTHER = REFERENCES / "conformance/other"


def run(program: str, *words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([PROGRAMS / program, *map(str, words)], capture_output=True, text=True, timeout=120)


def predict(scratch: Path, row: dict[str, str]) -> float:
    (scratch / "p.xml").write_text(
        f"""<platform version="4.1"><zone id="z" routing="Full">
        <host id="a" speed="1f"/><host id="b" speed="1f"/>
        <link id="l" bandwidth="{row['bandwidth']}" latency="{row['latency']}" sharing_policy="SPLITDUPLEX"/>
        <route src="a" dst="b"><link_ctn id="l" direction="UP"/></route></zone></platform>"""
    )
    (scratch / "t.csv").write_text(f"start,src,dst,bytes\n0,a,b,{row['bytes']}\n")
    return float(run("amphi", "transfers", scratch / "p.xml", scratch / "t.csv").stdout.split(",")[-1])


def default_model_matches_linux(scratch: Path) -> bool:
    rows = csv.DictReader((REFERENCES / "tcp/linux.csv").read_text().splitlines())
    errors = [abs(math.log(predict(scratch, row) / float(row["seconds"]))) for row in rows]
    mean, worst = math.expm1(sum(errors) / len(errors)), math.expm1(max(errors))
    print(f"tcp against Linux: mean error {mean:.1%}, worst {worst:.1%}")
    return mean <= 0.05 and worst <= 0.25


def other_platforms_load(scratch: Path) -> bool:
    refused = {
        path.name: done.stderr
        for path in sorted(OTHER.glob("*.xml"))
        if (done := run("amphi", "platform", "info", path)).returncode != 0
    }
    return list(refused) == ["masterworkers_deployment.xml", "wifi.xml"] and "Wi-Fi" in refused["wifi.xml"]


def a_faulty_host_restarts_its_agent(scratch: Path) -> bool:
    (scratch / "d.xml").write_text(
        """<platform><actor host="Faulty Host" function="server" on_failure="RESTART"/>
        <actor host="Safe Host" function="server" start_time="200"/></platform>"""
    )
    done = run(
        "amphi-ping",
        "sim",
        "--platform",
        OTHER / "faulty_host.xml",
        "--deployment",
        scratch / "d.xml",
        "--log",
        "debug",
    )
    return [line.split(".")[0] for line in done.stdout.splitlines() if "restarts" in line] == [
        "[11",
        "[61",
        "[101",
    ]


def farm_runs_on_the_grid(scratch: Path) -> bool:
    done = run("amphi-farm", "sim", "--platform", REFERENCES / "conformance/cases/g5k/platform.xml")
    return done.returncode == 0 and "on 1528 workers" in done.stdout


def main() -> int:
    checks = (
        default_model_matches_linux,
        other_platforms_load,
        a_faulty_host_restarts_its_agent,
        farm_runs_on_the_grid,
    )
    with tempfile.TemporaryDirectory() as scratch:
        failed = [check.__name__ for check in checks if not check(Path(scratch))]
    print(*failed, f"references: {len(checks) - len(failed)} passed, {len(failed)} failed", sep="\n")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
