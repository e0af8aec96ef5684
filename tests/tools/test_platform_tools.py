"""The commands that learn, generate, cut and draw platforms."""
import csv
import ctypes.util
import hashlib
import io
import json
import os
import random
import re
import shutil
import subprocess
import sys
import unittest
import xml.etree.ElementTree as ET
from itertools import permutations, product

from harness import BIN, SOURCE, Case

sys.path += [str(SOURCE / "bench"), str(SOURCE / "bench/accuracy")]
import learning  # noqa: E402
from measuring import Bench  # noqa: E402
from simulation import hosts_in  # noqa: E402

KINDS = ("cluster", "dumbbell", "waxman", "tiered", "internet-peers")
LOG = "start,end,src,dst,bytes"
AWKWARD = """<platform version="4.1">
<config><prop id="network/model" value="CM02"/><prop id="cpu/optim" value="TI"/></config>
<zone id="z" routing="Floyd">
<host id="a &quot;&amp;lt;\\N" speed="2Gf" core="4"><prop id="rack" value="7"/>
<disk id="d" read_bw="2MBps" write_bw="1MBps" seek_time="4ms"/></host>
<host id="b" speed="1Gf"/><host id="c" speed="1Gf" state="OFF"/><host id="spare" speed="1Gf"/><router id="r"/>
<link id="x" bandwidth="1MBps" latency="1ms" sharing_policy="SPLITDUPLEX"/>
<link id="y" bandwidth="4MBps" latency="2ms"/><link id="z" bandwidth="3MBps" sharing_policy="FATPIPE"/>
<route src="a &quot;&amp;lt;\\N" dst="r"><link_ctn id="x" direction="UP"/></route>
<route src="r" dst="b"><link_ctn id="y"/></route><route src="b" dst="c"><link_ctn id="z"/></route></zone>
<trace id="waves" periodicity="2">0 1e6
1 2.5e5</trace><trace_connect kind="BANDWIDTH" trace="waves" element="x"/>
<trace id="moods">STOCHASTIC LOOP
UNIF 1 2 NORM 0.5 0.1
EXP 4 DET 1
LOOPAFTER 3</trace><trace_connect kind="SPEED" trace="moods" element="b"/></platform>"""
AWKWARD_HOSTS = ['a "&lt;\\N', "b", "c"]


def needs(condition, package):
    """CI has all that the tests need, so there nothing is skipped."""
    reason = f"{package} is not installed (scripts/packages test system)"
    return unittest.skipUnless(condition or os.environ.get("AMPHI_SKIP_NOTHING"), reason)


class Commands(Case):
    def attempt(self, *words):
        return subprocess.run(
            [BIN / "amphi", *map(str, words)], capture_output=True, text=True, cwd=self.folder
        )

    def amphi(self, *words):
        done = self.attempt(*words)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def make(self, *words):
        self.started += 1
        path = self.folder / f"{self.started}.xml"
        self.amphi("platform", *words, "--output", path)
        return path

    def assert_refused(self, cause, *words):
        done = self.attempt(*words)
        self.assertEqual((done.returncode, done.stdout), (2, ""), done.stderr)
        self.assertIn(cause, done.stderr)

    def table(self, command, platform, header, rows):
        text = io.StringIO()
        csv.writer(text).writerows([header.split(","), *rows])
        output = self.amphi(*command.split(), platform, self.write("table.csv", text.getvalue()))
        return list(csv.DictReader(io.StringIO(output)))

    def routes(self, platform, pairs):
        return self.table("platform routes", platform, "src,dst", pairs)

    def ends(self, platform, transfers):
        return [
            float(row["end"]) for row in self.table("transfers", platform, "start,src,dst,bytes", transfers)
        ]

    def learn(self, text, *options):
        return self.make("from-log", self.write("log.csv", text), *options)


def links(platform):
    return {
        link.get("id"): (float(link.get("bandwidth").removesuffix("Bps")), link.get("sharing_policy"))
        for link in ET.parse(platform).iter("link")
    }


class Error(Commands):
    def transfers(self, table, *options):
        platform = self.make("generate", "cluster", "--bandwidth", 100, "--latency", 0)
        return self.attempt("transfers", platform, self.write("t.csv", table), "--model", "cm02", *options)

    def test_is_told_on_standard_error_for_the_rows_that_have_an_end(self):
        rows = ["0,host-0,host-1,100", "5,host-2,host-3,400", "5,host-4,host-5,100", "9,host-6,host-7,100"]
        plain = self.transfers("\n".join(["start,src,dst,bytes", *rows]))
        ends = [f"{row},{end}" for row, end in zip(rows, (1, 7, 13, ""))]
        measured = self.transfers("\n".join(["start,src,dst,bytes,End", *ends]))
        self.assertEqual((measured.stdout, plain.stderr), (plain.stdout, ""))
        self.assertEqual(
            measured.stderr, "logarithmic error: mean 0.924, median 0.693, worst 2.079, over 3 of 4 transfers\n"
        )

    def test_counts_the_overhead(self):
        done = self.transfers(f"{LOG}\n1,4,host-0,host-1,100", "--overhead", "2s")
        self.assertEqual(done.stdout, "start,src,dst,bytes,end\n1,host-0,host-1,100,4\n")
        self.assertIn("mean 0.000", done.stderr)

    def test_takes_the_decimal_mark_from_an_option_if_no_number_shows_it(self):
        table = "start;src;dst;bytes\n1,250;host-0;host-1;100"
        self.assertRegex(self.transfers(table).stderr, 't.csv:2: start "1,250" is ambiguous.*--decimal comma')
        self.assertIn("\n1.25,host-0,host-1,100,2.25\n", self.transfers(table, "--decimal", "comma").stdout)

    def test_refuses_an_end_before_its_start(self):
        done = self.transfers(f"{LOG}\n5,4,host-0,host-1,100")
        self.assertEqual((done.returncode, done.stdout), (2, ""))
        self.assertIn("t.csv:2: this transfer ends before it starts", done.stderr)


class FromLog(Commands):
    def test_average_is_a_fat_pipe_with_the_mean_rate_of_each_direction(self):
        log = f"{LOG}\n0,11,a,b,1e8\n0,6,a,b,1e8\n20,22,b,a,4e7\n30,40,a,b,2e6"
        found = links(self.learn(log, "--method", "average", "--overhead", "1s"))
        self.assertEqual((found["a to b"], found["b to a"]), ((1.5e7, "FATPIPE"), (4e7, "FATPIPE")))
        self.assertEqual({sharing for _, sharing in found.values()}, {"FATPIPE"})

    def test_maximum_corrects_for_concurrency_by_the_worked_value(self):
        # With the first, there are 8 for 7 s, 7 for 10 s, and then 6, 4 and 2 for a second each.
        others = "".join(f"\n0,{end},a,b,2e6" for end in (7, 17, 18, 18, 19, 19, 20))
        bandwidth, sharing = links(self.learn(f"{LOG}\n0,20,a,b,2e8{others}", "--method", "maximum"))["a to b"]
        self.assertEqual((round(bandwidth / 1e7, 2), sharing), (6.21, "SHARED"))

    def test_clusters_have_the_links_and_sites_have_the_limiters(self):
        platform = self.learn(
            f"""{LOG},Src Site,dst-site,srcCluster,dst_cluster
            0,10,disk,n1,1e8,lyon,nancy,,old
            0,10,tape,n2,3e8,lyon,nancy,,new
            0,1,n1,n2,5e8,nancy,nancy,old,new""",
            "--method",
            "maximum",
        )
        self.assertEqual(
            [row["links"] for row in self.routes(platform, [("tape", "n1"), ("n1", "n2"), ("n2", "n1")])],
            [
                "tape out|lyon out|lyon to old|nancy in|n1 in",
                "n1 out|old to new|n2 in",
                "n2 out|new to others|others to old|n1 in",
            ],
        )
        found = links(platform)
        self.assertEqual(
            [found[name] for name in ("lyon to old", "lyon to new", "lyon out", "nancy in")],
            [(1e7, "SHARED"), (3e7, "SHARED"), (6e7, "SHARED"), (6e7, "SHARED")],
        )

    def test_a_pair_that_the_log_lacks_never_goes_through_a_third_host(self):
        platform = self.learn(f"{LOG}\n0,1,a,b,1e7\n2,3,b,c,3e7", "--method", "average")
        (route,) = self.routes(platform, [("a", "c")])
        self.assertEqual(
            (route["links"], route["bandwidth"]), ("a out|a to others|others to c|c in", "10000000")
        )

    def test_fitted_finds_the_latency_and_the_link_that_was_shared(self):
        truth = self.make("generate", "dumbbell", "--hosts", 6)
        draw, hosts = random.Random(1), hosts_in(truth)
        rows = [(3 * k + draw.random(), *draw.sample(hosts, 2), 10 ** draw.randint(3, 8)) for k in range(400)]
        timed = self.table("transfers", truth, "start,src,dst,bytes", rows)
        learned = self.learn("\n".join(map(",".join, [timed[0], *(row.values() for row in timed)])))
        (route,) = self.routes(learned, [("left-0", "right-1")])
        self.assertAlmostEqual(float(route["latency"]) / 0.0101, 1, delta=0.02)
        crowd = [(0, f"left-{k}", f"right-{k}", 1e8) for k in range(3)]
        self.assertAlmostEqual(max(self.ends(learned, crowd)) / max(self.ends(truth, crowd)), 1, delta=0.02)

    def test_fitted_meets_the_target_on_held_out_transfers(self):
        bench, log = Bench(BIN, self.folder, 1, self.folder), self.folder / "log.csv"
        for truth in learning.TRUTHS[1::3]:
            platform = self.make("generate", *truth.generate.split())
            self.assertGreater(learning.write_log(bench, truth, platform, 1, log), 2)
            learned = self.make("from-log", log)
            learning.write_log(bench, truth, platform, 2, log)
            self.assertLess(learning.mean_error(bench, learned, log), learning.TARGET, truth)

    def test_a_log_over_the_limit_is_refused(self):
        self.write("log.csv", LOG + "\n" * 10_000_001)
        self.assert_refused("log.csv: a log has at most 10000000 lines", "platform", "from-log", "log.csv")

    def test_rows_that_say_nothing_are_left_out_with_a_warning(self):
        self.write("log.csv", f"{LOG}\n0,1,a,b,1e7\n0,,a,b,1e7\n0,0,a,b,1e7\n0,1,a,a,1e7\n0,1,a,b,0")
        done = self.attempt("platform", "from-log", "log.csv")
        self.assertRegex(done.stderr, r"^warning: log.csv:3: .* left out: 4 of 5\n$")
        self.assertEqual(done.stdout, self.learn(f"{LOG}\n0,1,a,b,1e7").read_text())

    def test_a_row_without_bytes_or_on_one_host_is_neither_learned_nor_judged(self):
        rows = f"{LOG}\n0,1,a,b,1e7\n2,3,a,a,1e7\n"
        platform = self.learn(rows + "4,,a,b,\n")
        judged = self.attempt("transfers", platform, self.write("judged.csv", rows))
        self.assertRegex(judged.stderr, r"worst 0\.00\d, over 1 of 2 transfers")

    def test_no_command_overwrites_its_input(self):
        platform = self.learn(f"{LOG}\n0,1,a,b,1e7")
        log = self.write("mine.csv", f"{LOG}\n0,1,a,b,1e7")
        for command, file, *options in (
            ("from-log", log),
            ("dot", platform),
            ("subset", platform, "--count=2"),
        ):
            before = file.read_bytes()
            self.assert_refused("is an input", "platform", command, file, *options, "--output", file.name)
            self.assertEqual(file.read_bytes(), before)

    def test_a_bad_log_is_refused_and_the_old_output_stays(self):
        self.write("p.xml", "old")
        for log, cause in (
            ("start,src,dst,bytes\n0,a,b,1", "log.csv: no column is named end"),
            (LOG, "log.csv: no row has"),
            (f"{LOG}\n2,1,a,b,1", "log.csv:2: this transfer ends before it starts"),
            (f"{LOG},src_site\n0,1,a,b,1,x", "both src_site and dst_site"),
            (
                f"{LOG},src_site,dst_site\n0,1,a,b,1,x,y\n0,1,b,a,1,z,x",
                ':3: host "b" is in "z" here, and in "y"',
            ),
            (f"{LOG}\n0,1,{'a' * 401},b,1", "over the limit of 400 bytes"),
        ):
            self.write("log.csv", log)
            self.assert_refused(cause, "platform", "from-log", "log.csv", "--output", "p.xml")
        self.assertEqual((self.folder / "p.xml").read_text(), "old")


class Times(Commands):
    def log(self, start, end, header=LOG):
        return f"{header}\n{start},{end},a,b,1e8"

    def test_a_log_gives_one_platform_however_its_times_are_written(self):
        plain = self.learn(self.log(0, 8)).read_text()
        for log, *options in (
            (self.log("2024-03-04T10:00:00Z", "2024-03-04T11:00:08+01:00"),),
            (self.log("20240304105955.000000", "20240304110003.000000"),),
            (self.log(1709546400000, 1709546408000),),
            (self.log("2024-03-04 10:00", 8, "start,duration,src,dst,bytes"),),
            (self.log(500, 8500, "Start (ms),end_ms,src,dst,bytes"),),
            (self.log("04/03/2024 23:59:59", "05/03/2024 00:00:07"), "--time-format", "day-first"),
            (self.log("2024-03-04 11:00", "2024-03-04 10:00:08Z"), "--time-zone", "+01:00"),
        ):
            self.assertEqual(self.learn(log, *options).read_text(), plain, log)

    def test_transfers_are_timed_from_the_earliest_date(self):
        log = self.log("2024-03-04T10:00:00Z", "2024-03-04T10:00:08Z")
        done = self.attempt("transfers", self.learn(log), "log.csv")
        self.assertRegex(done.stdout, r"\n0,a,b,100000000,(8\.000|7\.999|8\n)")
        self.assertIn("worst 0.000", done.stderr)

    def test_both_commands_refuse_what_could_be_days(self):
        platform = self.learn(self.log(0, 8))
        self.write("log.csv", self.log(45355.4166, 45355.4167))
        for command in (("platform", "from-log"), ("transfers", platform)):
            self.assert_refused("give --time-format s or days", *command, "log.csv")


class Generate(Commands):
    def test_every_kind_joins_all_the_hosts_that_were_asked_for(self):
        for kind, count in product(KINDS, (2, 21)):
            platform = self.make("generate", kind, "--hosts", count)
            hosts = hosts_in(platform)
            self.assertEqual(len(self.routes(platform, permutations(hosts, 2))), count * (count - 1), kind)

    def test_a_seed_gives_the_same_bytes_on_every_machine(self):
        def digest(kind, seed):
            return hashlib.sha256(
                self.amphi("platform", "generate", kind, "--seed", seed).encode()
            ).hexdigest()[:8]

        self.assertEqual(
            [digest(kind, 7) for kind in KINDS], ["45f3e141", "4f90f833", "41d72508", "8f3f1e91", "3d7607c4"]
        )
        for kind in KINDS[2:]:
            self.assertNotEqual(digest(kind, 7), digest(kind, 8))

    def test_a_dumbbell_has_one_bottleneck(self):
        platform = self.make("generate", "dumbbell", "--backbone-bandwidth", "8Mbps", "--latency", "1ms")
        self.assertEqual(
            [list(row.values())[2:] for row in self.routes(platform, [("right-7", "left-0")])],
            [["0.012", "1000000", "right-7-link_UP|backbone_DOWN|left-0-link_DOWN"]],
        )

    def test_waxman_has_its_degree_and_prefers_short_links(self):
        def latencies(*options):
            platform = self.make("generate", "waxman", "--routers", 400, "--backbone-latency", 1, *options)
            backbone = [link for link in ET.parse(platform).iter("link") if link.get("id").startswith("link-")]
            return [float(link.get("latency")[:-1]) for link in backbone]

        near, anywhere = (latencies("--degree", 10, "--reach", reach) for reach in (0.05, 100))
        for found, mean in ((near, 0.09), (anywhere, 0.37)):
            self.assertAlmostEqual(len(found), 2000, delta=150)
            self.assertAlmostEqual(sum(found) / len(found), mean, delta=0.02)
        self.assertEqual(len(latencies("--degree", 0)), 399)

    def test_bad_options_are_refused(self):
        for words, cause in (
            ("cluster --bandwidth 0", "--bandwidth: the value must be above 0"),
            ("cluster --backbone-latency 1ms", "only with --backbone-bandwidth"),
            ("waxman --hosts 1e7", "from 1 to 1000000"),
            ("waxman --spread 0.5", "from 1 to 1000"),
            ("tiered --hosts 3 --sites 4", "more sites than hosts"),
            ("dumbbell --routers 3", "--routers"),
        ):
            self.assert_refused(cause, "platform", "generate", *words.split())


class Subset(Commands):
    def test_routes_and_their_sharing_are_unchanged(self):
        samples = sorted(SOURCE.glob("deploy/platforms/*.xml"))
        for whole in [*samples, *(self.make("generate", kind) for kind in KINDS)]:
            part = self.make("subset", whole, "--count", 6)
            pairs = list(product(hosts_in(part), repeat=2))
            self.assertEqual(len(pairs), 36)
            routes = self.routes(part, pairs)
            for route in routes:
                route["links"] = re.sub(r"\|distance-\d+", "", route["links"])
            self.assertEqual(routes, self.routes(whole, pairs))
            transfers = [(k / 100, *pair, 1e7) for k, pair in enumerate(pairs)]
            for cut, uncut in zip(self.ends(part, transfers), self.ends(whole, transfers)):
                self.assertAlmostEqual(cut, uncut, places=7)

    def test_keeps_machines_profiles_and_settings(self):
        whole = self.write("whole.xml", AWKWARD)
        self.write("hosts.txt", "\r\n".join(["# to keep", "c", *AWKWARD_HOSTS]).encode("utf-16"))
        part = self.make("subset", whole, "--hosts", "hosts.txt")
        printed = self.write("printed.xml", self.amphi("platform", "subset", part, "--host", *AWKWARD_HOSTS))
        transfers = [(0, *pair, 5e6) for pair in permutations(AWKWARD_HOSTS[:2], 2)]
        for platform in (part, printed):
            self.assertEqual(self.ends(platform, transfers), self.ends(whole, transfers))
            root = ET.parse(platform)
            self.assertEqual([host.get("id") for host in root.iter("host")], AWKWARD_HOSTS)
            self.assertEqual(
                {prop.get("id"): prop.get("value") for prop in root.iter("prop")},
                {"network/model": "CM02", "rack": "7", "seek_time": "0.004s"},
            )
            self.assertEqual(
                [trace.text for trace in root.iter("trace")][:2],
                ["\nSTOCHASTIC LOOP\nUNIF 1 2 NORM 0.5 0.1\nEXP 4 DET 1\nLOOPAFTER 3\n", "\n0 0\n"],
            )

    def test_a_bad_choice_of_hosts_is_refused(self):
        whole = self.make("generate", "cluster")
        self.write("hosts.txt", "host-1\nhost-16")
        for words, cause in (
            ("--hosts hosts.txt", 'hosts.txt:2: the platform has no host "host-16"'),
            ("--count 17", "only 16 hosts"),
            ("--count 1001", "from 1 to 1000"),
            ("", "name the hosts to keep"),
        ):
            self.assert_refused(cause, "platform", "subset", whole, *words.split())


@needs(shutil.which("dot"), "graphviz")
class Dot(Commands):
    def edges(self, platform):
        """Between the first lines of the labels, as Graphviz draws them."""
        source = self.amphi("platform", "dot", platform)
        drawn = json.loads(subprocess.check_output(["dot", "-Tjson"], input=source, text=True))
        names = [
            next((step["text"] for step in thing.get("_ldraw_", []) if "text" in step), "hub")
            for thing in drawn["objects"]
        ]
        names = [name.replace("\\\\", "\\") for name in names]  # The JSON of Graphviz 14 doubles a backslash.
        return sorted(" - ".join(sorted([names[edge["tail"]], names[edge["head"]]])) for edge in drawn["edges"])

    def test_follows_routes_and_keeps_names_as_text(self):
        self.assertEqual(
            self.edges(self.write("p.xml", AWKWARD)),
            [f"{AWKWARD_HOSTS[0]} - x", "b - y", "b - z", "c - z", "r - x", "r - y"],
        )

    def test_a_cluster_of_any_size_is_one_node_and_peers_meet_at_a_hub(self):
        self.assertEqual(
            self.edges(self.make("generate", "tiered", "--hosts", "1e7", "--sites", 1)),
            ["region-0-router - site-0-to-region-0", "site-0 - site-0-to-region-0"],
        )
        self.assertEqual(
            self.edges(self.make("generate", "internet-peers", "--hosts", 2)), ["hub - peer-0", "hub - peer-1"]
        )

    def test_the_manual_says_what_the_commands_do(self):
        page = (SOURCE / "docs/making-platforms.md").read_text()
        self.write("log.csv", re.findall(r"```csv\n(.*?)```", page, re.S)[0])
        lines = "".join(re.findall(r"```sh\n(.*?)```", page, re.S)).splitlines()
        script = "\n".join(line.removeprefix("$ ") for line in lines if "amphi" in line)
        output = subprocess.check_output(
            ["bash", "-eo", "pipefail", "-c", f"PATH={BIN}:$PATH\n{script}"],
            stderr=subprocess.STDOUT,
            text=True,
            cwd=self.folder,
        )
        self.assertEqual(output.splitlines(), [line for line in lines if "amphi" not in line])


@needs(ctypes.util.find_library("simgrid"), "libsimgrid-dev")
class InSimGrid(Commands):
    def assert_routes_alike(self, platform, hosts):
        pairs = list(permutations(hosts, 2))
        done = subprocess.run(
            [sys.executable, SOURCE / "tests/platform/ask_simgrid.py", platform],
            input=json.dumps(pairs),
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        theirs = json.loads(done.stdout)
        self.assertEqual(theirs["hosts"], len(hosts))
        for ours, (latency, names) in zip(self.routes(platform, pairs), theirs["routes"], strict=True):
            self.assertEqual(ours["links"].split("|"), names)
            self.assertAlmostEqual(float(ours["latency"]), latency, places=9)

    def test_generated_platforms_have_the_same_routes(self):
        for kind in KINDS:
            platform = self.make("generate", kind, "--hosts", 20)
            self.assert_routes_alike(platform, hosts_in(platform))

    def test_learned_platforms_have_the_same_routes_even_with_clashing_names(self):
        hosts = ["a", "a exit", "<b&é>", "x router"]
        rows = "\n0,1,a,a exit,1e7,x,x\n0,2,a,<b&é>,1e7,x,a\n0,0.1,x router,a,10,a,x"
        for header, method in product((",src_site,dst_site", ",other,columns"), learning.METHODS):
            self.assert_routes_alike(self.learn(LOG + header + rows, "--method", method), hosts)

    def test_a_subset_with_profiles_and_a_seek_time_has_the_same_routes(self):
        part = self.make("subset", self.write("whole.xml", AWKWARD), "--host", *AWKWARD_HOSTS)
        self.assert_routes_alike(part, AWKWARD_HOSTS)


if __name__ == "__main__":
    unittest.main()
