"""Traces in the Pajé and Perfetto formats, from all three modes. test_trace_page.py has the web page."""
import collections
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import unittest

from harness import SOURCE, SUBJECT, Case, agents, eventually, skip_unless

Link = collections.namedtuple("Link", "sent arrived type sender receiver bytes category fields")
State = collections.namedtuple("State", "start end activity category detail")
Paje = collections.namedtuple("Paje", "links states marks levels")

CALLS = agents("server", "client:2")
RACE = agents("judge", "racer:2")
# Sends at 0, 1, 2, 3 and 4 s.
TICKS = agents("source 5 1 1s", "sink")

# Two hosts that compute 1e7 flops a second, joined by 1 MB/s and 10 ms.
PAIR = """<platform version="4.1"><zone id="pair" routing="Full">
  <host id="left" speed="10Mf"/><host id="right" speed="10Mf" core="2"/>
  <link id="wire" bandwidth="1MBps" latency="10ms" sharing_policy="SPLITDUPLEX"/>
  <route src="left" dst="right"><link_ctn id="wire" direction="UP"/></route>
</zone></platform>"""

# Stands in for ssh. Once the program runs on the machine "127.0.0.2", all that it is told comes 0.2 s late.
SLOW_SSH = """
import os, queue, select, subprocess, sys, threading, time
*_, machine, script = sys.argv
if machine != "127.0.0.2" or " node;" not in script:
    os.execvp("sh", ["sh", "-c", script])
node = subprocess.Popen(["sh", "-c", script], stdin=subprocess.PIPE, bufsize=0)
line = queue.Queue()
def pass_on():
    for due, data in iter(line.get, None):
        time.sleep(max(due - time.monotonic(), 0))
        node.stdin.write(data)
    node.stdin.close()
threading.Thread(target=pass_on).start()
while select.select([0], [], []) and (data := os.read(0, 65536)):
    line.put((time.monotonic() + 0.2, data))
line.put(None)
sys.exit(node.wait())
"""


class Traced(Case):
    def trace(self, *words, name="trace.paje", status=0):
        self.program = self.assert_ends(self.start(SUBJECT, *words, "--trace", self.folder / name), status)
        return self.read(name)

    def read(self, name):
        return (self.read_paje if name.endswith("paje") else self.read_perfetto)(self.folder / name)

    def read_paje(self, path):
        """As pj_dump understands it."""
        dump = subprocess.run(
            ["pj_dump", "-u", "-l", "9", path], capture_output=True, text=True, errors="replace"
        )
        self.assertEqual((dump.returncode, dump.stderr), (0, ""), dump.stdout[-1000:])
        times = [float(time) for time in re.findall(rb"^(?:[5-9]|1[01]) (\S+)", path.read_bytes(), re.M)]
        self.assertEqual(times, sorted(times))
        paje = Paje([], collections.defaultdict(list), [], collections.defaultdict(list))
        for line in dump.stdout.splitlines():
            kind, owner, name, *cells = line.split(", ", 12 if line.startswith("Link") else 9)
            if kind == "Link":
                paje.links.append(
                    Link(float(cells[0]), float(cells[1]), *cells[3:6], int(cells[7]), *cells[8:])
                )
            elif kind == "State":
                paje.states[owner].append(State(float(cells[0]), float(cells[1]), *cells[4:]))
            elif kind == "Event":
                paje.marks.append((owner, cells[1], ", ".join(cells[2:])))
            elif kind == "Variable":
                paje.levels[owner, name].append((float(cells[0]), float(cells[3])))
        return paje

    def read_perfetto(self, path):
        """Also sees that a thread has one process, every slice ends, and every flow starts before it ends."""
        trace = json.loads(path.read_text())
        depths, starts, processes = collections.Counter(), {}, {}
        for event in trace["traceEvents"]:
            self.assertEqual(processes.setdefault(event["tid"], event["pid"]), event["pid"])
            depths[event["tid"]] += {"B": 1, "E": -1}.get(event["ph"], 0)
            self.assertIn(depths[event["tid"]], (0, 1))
            if event.get("flow_out"):
                self.assertNotIn(event["bind_id"], starts)
                starts[event["bind_id"]] = event["ts"]
            if event.get("flow_in"):
                self.assertLessEqual(starts[event["bind_id"]], event["ts"])
        self.assertEqual(set(depths.values()), {0})
        return trace

    def on_pair(self, *words, **options):
        model = ("--model", "cm02", "--config", "network/crosstraffic=0")
        return self.trace("sim", "--platform", self.write("pair.xml", PAIR), *model, *words, **options)

    def each_mode(self, *deployment):
        """The words that start each mode. The program must fail, so that there is something to replay."""
        counterexample = self.folder / "failure.json"
        self.assert_ends(self.start(SUBJECT, "check", *deployment, "--counterexample", counterexample), 1)
        return ("sim", *deployment), ("run", *deployment), ("replay", counterexample)

    def assert_has_the_calls(self, links):
        expected = [
            row
            for rank in (0, 1)
            for n in range(rank, rank + 3)
            for row in (
                (f"client[{rank}]", "server[0]", f"Add{{n: {n}}}"),
                ("server[0]", f"client[{rank}]", f"Total{{n: {n}}}"),
            )
        ]
        self.assertCountEqual([(link.sender, link.receiver, link.fields) for link in links], expected)


def activities(states):
    return [state.activity for state in states if state.activity != "running"]


class Sim(Traced):
    def test_each_message_is_a_link_with_its_fields(self):
        self.assert_has_the_calls(self.trace("sim", *CALLS).links)

    def test_times_states_categories_and_use_are_exact(self):
        # With its fields and its envelope, each message is 1,000 bytes: 1 ms on the wire.
        paje = self.on_pair(*agents("labeller warm " + "x" * 940, "sink 3e7"))
        self.assertEqual(
            [link[:-1] for link in paje.links],
            [
                (2, 2.011, "Count", "labeller[0]", "sink[0]", 952, "warm"),
                (4, 4.011, "Count", "labeller[0]", "sink[0]", 952, "-"),
            ],
        )
        self.assertEqual(
            paje.states["labeller[0]"],
            [
                (0, 2, "computing", "warm", "2e+07 flops"),
                (2, 4, "computing", "-", "2e+07 flops"),
                (4, 4.011, "returned", "-", "-"),
            ],
        )
        self.assertEqual(
            [state[:3] for state in paje.states["sink[0]"]], [(0, 3, "computing"), (3, 4.011, "idle")]
        )
        self.assertEqual(paje.levels["wire_UP", "Link use"], [(2.01, 1e6), (2.011, 0), (4.01, 1e6), (4.011, 0)])
        self.assertEqual(paje.levels["wire_UP", "Link capacity"], [(0, 1e6)])
        self.assertEqual(paje.levels["right", "CPU use"], [(0, 1), (3, 0)])
        self.assertEqual(paje.levels["right", "CPU capacity"], [(0, 2)])

    def test_perfetto_gets_a_flow_for_each_message(self):
        trace = self.on_pair(*agents("labeller warm " + "x" * 940, "sink"), name="trace.JSON")
        events = trace["traceEvents"]
        threads = {
            event["tid"]: event["args"]["name"] for event in events if event.get("name") == "thread_name"
        }
        self.assertEqual(
            [(event["ts"], threads[event["tid"]], event["bind_id"]) for event in events if event["ph"] == "X"],
            [
                (2e6, "labeller[0]", "0x1"),
                (2011e3, "sink[0]", "0x1"),
                (4e6, "labeller[0]", "0x2"),
                (4011e3, "sink[0]", "0x2"),
            ],
        )
        counts = [(event["ts"], event["args"]) for event in events if event.get("name") == "CPU"]
        self.assertEqual(counts, [(0, {"cores": 1}), (4e6, {"cores": 0})])
        self.assertEqual((trace["otherData"]["format"], trace["otherData"]["outcome"]), (1, "ok"))

    def test_a_crash_shows_and_a_lost_message_ends_nowhere(self):
        faults = self.write("faults", "2.005 crash sink[0]\n3 restart sink[0]\n")
        paje = self.on_pair(*agents("labeller a b", "sink"), "--faults", faults)
        self.assertEqual(
            [state[:3] for state in paje.states["sink[0]"]][:2], [(0, 2.005, "idle"), (2.005, 3, "crashed")]
        )
        self.assertEqual(activities(paje.states["sink[0]"]), ["idle", "crashed", "idle"])
        self.assertCountEqual(
            [(link.sent, link.receiver) for link in paje.links], [(2, "nobody"), (4, "sink[0]")]
        )

    def test_a_message_to_a_port_reaches_its_listener(self):
        paje = self.trace("sim", *agents("store", "adder 1 node-0:7000"))
        self.assertEqual([link.receiver for link in paje.links], ["store[0]", "adder[0]"])

    def test_text_stays_text(self):
        text = 'a"b\\\n#, </script>\udcff\u00e9'
        words = ("sim", *agents(f"labeller '{text}' '{text}'", "sink"), "--quiet")
        events = self.trace(*words, name="trace.json")["traceEvents"]
        self.assertIn(
            text.replace("\udcff", "\ufffd"), [event["name"] for event in events if event["ph"] == "i"]
        )
        self.assertIn(("labeller[0]", "log", "a'b\\ #, </script>\ufffd\u00e9"), self.trace(*words).marks)

    def test_a_trace_changes_nothing_and_is_repeatable(self):
        words = ("sim", *agents("all:9", "server", "client:2"), "--jitter", "1")
        plain = self.assert_ends(self.start(SUBJECT, *words), 0).report
        first = self.trace(*words)
        self.assertEqual({**self.program.report, "options": None}, {**plain, "options": None})
        self.assertEqual(len(first.links), plain["messages"])
        self.assertEqual(self.trace(*words), first)

    def test_of_many_seeds_the_one_that_fails_is_traced(self):
        paje = self.trace("sim", *RACE, "--seeds", "50", status=1)
        self.assertIn(("judge[0]", "failure", "expectation failed: 1 came first"), paje.marks)
        self.assertEqual(
            paje, self.trace("sim", *RACE, "--seed", self.program.report["seed"], "--jitter", "1", status=1)
        )

    def test_random_faults_are_traced_once(self):
        paje = self.trace("sim", *agents("source 5 1 1s", "sink"), "--crashes", "1")
        self.assertEqual(len(paje.links), self.program.report["messages"])
        self.assertEqual(sum(activities(states).count("crashed") for states in paje.states.values()), 1)

    def test_a_fatal_signal_leaves_a_whole_trace(self):
        trace = self.trace(
            "sim", *agents(f"store 3 {signal.SIGABRT.value}", "adder 5"), name="trace.json", status=1
        )
        self.assertIn("crashed: Aborted", trace["otherData"]["failure"])
        self.assertEqual(sum(event.get("flow_out", 0) for event in trace["traceEvents"]), 5)

    def test_it_streams_and_is_whole_after_an_interrupt(self):
        path = self.folder / "trace.json"
        for mode in ("sim", "run"):
            with self.subTest(mode):
                program = self.start(SUBJECT, mode, *agents("source 2000000000 1 1ms", "sink"), "--trace", path)
                eventually(lambda: path.exists() and path.stat().st_size > 50_000, "the trace does not grow")
                program.process.send_signal(signal.SIGINT)
                self.assert_ends(program, 130)
                self.assertIn("interrupted", self.read(path.name)["otherData"]["failure"])
                path.unlink()


class Run(Traced):
    def test_each_message_is_a_link_within_and_between_processes(self):
        for processes in (1, 3):
            paje = self.trace("run", *CALLS, "--processes", processes)
            self.assert_has_the_calls(paje.links)
            self.assertEqual(activities(paje.states["client[1]"])[-1], "returned")
            self.assertNotIn("crashed", activities(paje.states["server[0]"]))

    def test_cpu_use_and_traffic_follow_from_states_and_messages(self):
        paje = self.trace("run", *agents("labeller warm x", "sink"))
        computing = [state for state in paje.states["labeller[0]"] if state.activity == "computing"]
        self.assertEqual([state.category for state in computing], ["warm", "-"])
        self.assertEqual(
            paje.levels["node-0", "CPU use"],
            [step for state in computing for step in ((state.start, 1), (state.end, 0))],
        )
        traffic = paje.levels["node-0 to node-1", "Bytes in flight"]
        moments = {time for link in paje.links if link.sent < link.arrived for time in link[:2]}
        in_flight = [(now, 13 * sum(link.sent <= now < link.arrived for link in paje.links)) for now in moments]
        self.assertEqual(traffic, sorted(in_flight))

    def test_a_flood_is_traced_whole(self):
        links = self.trace("run", *agents("source 30000 1 0s", "sink")).links
        self.assertEqual(
            [link.fields for link in links], [f"Count{{n: {n}, padding: 's'}}" for n in range(30000)]
        )

    def test_no_message_arrives_early_on_a_machine_whose_clock_is_behind(self):
        ssh = f"{sys.executable} {self.write('ssh.py', SLOW_SSH)}"
        remote = ("--launcher", "ssh", "--ssh", ssh, "--hosts", self.write("hosts", "127.0.0.1\n127.0.0.2\n"))
        links = self.trace("run", *agents("source 120 1 10ms", "sink"), *remote).links
        self.assertEqual([link.receiver for link in links], ["sink[0]"] * 120)
        self.assertEqual([link for link in links if link.arrived < link.sent], [])
        # The clock is set forward, so that later messages take time again.
        self.assertGreater(sum(link.arrived > link.sent for link in links), 10)

    def test_a_process_that_dies_shows_as_a_crash(self):
        program = self.start(
            SUBJECT,
            "run",
            *agents("source 2000000000 1 1ms", "sink"),
            "--restart",
            "sink",
            "--trace",
            self.folder / "t.paje",
        )
        program.await_line("flowing")
        eventually(lambda: b"flowing" in (self.folder / "t.paje").read_bytes(), "the trace does not grow")
        os.kill(program.pid_of("sink"), signal.SIGKILL)
        program.await_line("flowing", 2)
        program.process.send_signal(signal.SIGINT)
        self.assert_ends(program, 130)
        paje = self.read("t.paje")
        self.assertEqual(activities(paje.states["sink[0]"]).count("crashed"), 1)
        crash = next(state for state in paje.states["sink[0]"] if state.activity == "crashed")
        self.assertTrue(any(link.sent > crash.start and link.receiver == "sink[0]" for link in paje.links))


class Replay(Traced):
    def setUp(self):
        super().setUp()
        self.counterexample = self.folder / "race.json"
        self.assert_ends(self.start(SUBJECT, "check", *RACE, "--counterexample", self.counterexample), 1)

    def test_time_is_the_number_of_the_step(self):
        paje = self.trace("replay", self.counterexample, status=1)

        def step(pattern):
            return int(re.search(rf"(\d+)  \[.*{pattern}", self.program.output)[1])

        links = {link.sender: link for link in paje.links}
        self.assertEqual(links["racer[1]"][:2], (step("sends Total{n: 1}"), step("receives Total{n: 1}")))
        self.assertEqual(
            (links["racer[0]"].sent, links["racer[0]"].receiver), (step("sends Total{n: 0}"), "nobody")
        )
        self.assertEqual(activities(paje.states["judge[0]"]), ["waiting", "failed"])
        self.assertEqual(activities(paje.states["echo[0]"]), ["returned"])

    def test_the_counterexample_is_not_overwritten(self):
        before = self.counterexample.read_bytes()
        program = self.start(SUBJECT, "replay", self.counterexample, "--trace", "./race.json", cwd=self.folder)
        self.assertIn(
            "race.json: is an input, which the trace would overwrite", self.assert_ends(program, 2).output
        )
        self.assertEqual(self.counterexample.read_bytes(), before)


def slices(trace, category):
    return [event for event in trace["traceEvents"] if event.get("cat") == category]


class Errors(Traced):
    def test_a_reply_that_carries_an_error_is_a_failure_with_its_cause(self):
        for words in self.each_mode(*agents("unlucky:2")):
            with self.subTest(words[0]):
                link = self.trace(*words, status=1).links[-1]
                self.assertEqual(
                    (link.type, link.sender, link.receiver, link.fields),
                    ("RemoteError", "unlucky[0]", "unlucky[1]", "<b>too much"),
                )
                trace = self.trace(*words, name="trace.json", status=1)
                sends = [event["args"] for event in slices(trace, "send")]
                self.assertEqual([send["kind"] for send in sends], ["request", "reply", "request", "failure"])
                self.assertEqual((sends[-1]["fields"], len(slices(trace, "arrive"))), ("<b>too much", 4))


class Parts(Traced):
    # The labeller sends at 2 s and 4 s. Each message is on the wire from 10 to 11 ms later.
    LABELLED = agents("labeller warm " + "x" * 940, "sink 3e7")

    def test_states_and_use_are_cut_at_the_edges_of_the_window(self):
        paje = self.on_pair(*self.LABELLED, "--trace-from", "1s", "--trace-until", "3500ms")
        self.assertEqual(
            [state[:4] for state in paje.states["labeller[0]"]],
            [(1, 2, "computing", "warm"), (2, 3.5, "computing", "-")],
        )
        self.assertEqual(paje.levels["left", "CPU use"], [(1, 1), (3.5, 0)])
        self.assertEqual(paje.levels["wire_UP", "Link use"], [(2.01, 1e6), (2.011, 0)])
        self.assertEqual([link[:2] for link in paje.links], [(2, 2.011)])
        self.assertEqual([mark[2] for mark in paje.marks], ["flowing"])
        self.assertEqual(
            re.findall(r"^# (?:Only|Messages).*", (self.folder / "trace.paje").read_text(), re.M),
            ["# Only from time 1", "# Only until time 3.5", "# Messages left out: 1"],
        )

    def test_a_message_that_crosses_an_edge_keeps_its_times(self):
        words = (*self.LABELLED, "--trace-from", "2.005", "--trace-until", "4.005")
        trace = self.on_pair(*words, name="trace.json")
        self.assertEqual([event["ts"] for event in slices(trace, "send")], [2e6, 4e6])
        self.assertEqual([event["ts"] for event in slices(trace, "arrive")], [2011e3, 4011e3])
        self.assertEqual(
            trace["otherData"]["selection"],
            {"from": 2.005, "until": 4.005, "agents": [], "messages_left_out": 0},
        )
        paje = self.on_pair(*words)
        self.assertEqual([link[:2] for link in paje.links], [(4, 4.011)])
        self.assertRegex(paje.marks[0][2], r"^Count\{n: 0, .* arrives, which labeller\[0\] sent at 2.0+$")
        self.assertEqual(paje.states["sink[0]"][-1][:3], (3, 4.005, "idle"))

    def test_both_edges_are_within_the_window(self):
        words = ("sim", *agents("source 20 1 100ms", "sink"), "--model", "constant:0")
        links = self.trace(*words, "--trace-from", "0.8", "--trace-until", "1.2").links
        self.assertEqual([link.sent for link in links], [0.8, 0.9, 1, 1.1, 1.2])

    def test_only_a_message_of_the_window_is_shown_as_lost(self):
        faults = self.write("faults", "0.005 crash sink[0]\n1.5 restart sink[0]\n3.005 crash sink[0]\n")
        paje = self.on_pair(*TICKS, "--faults", faults, "--trace-from", "1.2", "--trace-until", "3.002")
        self.assertCountEqual(
            [(link.sent, link.receiver) for link in paje.links], [(2, "sink[0]"), (3, "nobody")]
        )
        self.assertEqual(paje.states["sink[0]"][0][:3], (1.2, 1.5, "crashed"))

    def test_agents_that_have_ended_before_the_window_have_no_rows(self):
        words = ("sim", *agents("parent 100", "echo"), "--trace-from", "97.5ms")
        events = self.trace(*words, name="trace.json")["traceEvents"]
        names = [event["args"]["name"] for event in events if event.get("name") == "thread_name"]
        self.assertEqual([name.partition("[")[0] for name in names], ["parent", "gambler", "gambler"])

    def test_a_window_of_a_real_run_has_what_was_sent_within_it(self):
        words = ("run", *agents("source 40 1 10ms", "sink"))
        paje = self.trace(*words, "--trace-from", "100ms", "--trace-until", "300ms")
        self.assertEqual([link for link in paje.links if not 0.1 <= link.sent <= 0.3], [])
        self.assertLess(len(paje.links), 40)
        for states in paje.states.values():
            self.assertEqual((states[0].start >= 0.1, states[-1].end), (True, 0.3))
        left_out = int(re.search(r"# Messages left out: (\d+)", (self.folder / "trace.paje").read_text())[1])
        crossing = [mark for mark in paje.marks if "arrives" in mark[2]]
        self.assertEqual(len(paje.links) + len(crossing) + left_out, 40)

    def test_a_window_of_a_replay_is_in_steps(self):
        replay = self.each_mode(*agents("unlucky:2"))[-1]
        second = self.trace(*replay, status=1).links[1]
        step = int(second.sent)
        paje = self.trace(*replay, "--trace-from", step, "--trace-until", step, status=1)
        self.assertEqual(paje.links, [second])
        self.assertEqual({state[:2] for state in paje.states["unlucky[1]"]}, {(step, step + 1)})
        refused = self.start(SUBJECT, *replay, "--trace", self.folder / "t.json", "--trace-from", "5ms")
        self.assertIn("the number of a step", self.assert_ends(refused, 2).output)

    def test_chosen_agents_have_states_and_their_peers_only_messages(self):
        for words in self.each_mode(*agents("unlucky:2", "server", "client")):
            with self.subTest(words[0]):
                paje = self.trace(*words, "--trace-agents", "unlucky[1]", status=1)
                self.assertEqual(list(paje.states), ["unlucky[1]"])
                self.assertEqual([link.sender for link in paje.links], ["unlucky[1]", "unlucky[0]"] * 2)
                self.assertNotIn("client", (self.folder / "trace.paje").read_text().partition("%")[2])

    def test_agents_are_chosen_by_role_rank_or_host(self):
        for names, chosen in (
            (["client"], ["client[0]", "client[1]"]),
            (["client[1],node-0"], ["client[1]", "server[0]"]),
            (["host:node-1", "--trace-agents", "agent:server"], ["client[0]", "server[0]"]),
        ):
            self.assertEqual(sorted(self.trace("sim", *CALLS, "--trace-agents", *names).states), chosen)

    def test_only_the_cpus_and_links_of_chosen_agents_are_traced(self):
        paje = self.on_pair(*self.LABELLED, "--trace-agents", "labeller", "--trace-from", "3")
        self.assertEqual({owner for owner, _ in paje.levels}, {"left", "wire_UP", "wire_DOWN"})
        self.assertEqual(paje.levels["wire_UP", "Link capacity"], [(4, 1e6)])
        self.assertEqual(paje.levels["wire_UP", "Link use"], [(4.01, 1e6), (4.011, 0)])

    def test_a_spawned_agent_goes_with_its_ancestor(self):
        paje = self.trace("sim", *RACE, "--trace-agents", "judge")
        self.assertEqual(sorted(paje.states), ["echo[0]", "judge[0]"])


class Refusals(Case):
    def refusal(self, *words, status=2):
        return self.assert_ends(
            self.start(SUBJECT, "sim", *CALLS, *words, reports=False, cwd=self.folder), status
        ).output

    def test_a_name_must_tell_the_format(self):
        self.assertEqual(
            self.refusal("--trace", "t.txt"),
            "t.txt: the name of a trace ends in .html, .json (for Perfetto) or .paje\n",
        )

    def test_a_missing_folder_is_refused_before_the_run(self):
        self.assertEqual(
            self.refusal("--trace", "no/t.html"), "no/t.html: cannot be written: No such file or directory\n"
        )

    def test_the_report_needs_another_file(self):
        self.assertIn(
            "cannot be both the trace and the report", self.refusal("--trace", "t.json", "--report", "t.json")
        )

    def test_bad_input_keeps_an_older_trace(self):
        older = self.write("t.html", "older")
        self.refusal("--trace", older, "--platform", "missing.xml")
        self.assertEqual(older.read_text(), "older")

    def test_a_part_that_can_match_nothing_keeps_an_older_trace(self):
        older = self.write("t.html", "older")
        grid = SOURCE / "deploy/platforms/grid.xml"
        for words, cause in (
            (("--trace-agents", "client[2]"), '--trace-agents: "client[2]" is no deployed role'),
            (("--trace-agents", "sink"), '"sink" is no deployed role'),
            (("--trace-agents", ","), "name a role"),
            (("--trace-agents", "west-3", "--platform", grid), 'no agent is deployed on "west-3"'),
            (("--trace-from", "2", "--trace-until", "1"), "--trace-from: it is after --trace-until"),
            (("--trace-from", "2", "--until", "1"), "--trace-from: it is after --until"),
        ):
            self.assertIn(cause, self.refusal("--trace", older, *words))
            self.assertEqual(older.read_text(), "older")

    def test_a_part_needs_a_trace(self):
        self.assertIn("--trace-from requires --trace", self.refusal("--trace-from", "1"))

    def test_a_run_that_ends_before_its_window_is_an_error(self):
        self.assertRegex(
            self.refusal("--trace", "t.json", "--trace-from", "1h"), r"^--trace-from: the run ended at 0\.\d+ s"
        )
        self.assertEqual(slices(json.loads((self.folder / "t.json").read_text()), "send"), [])

    def test_a_full_disk_is_an_error(self):
        (self.folder / "t.html").symlink_to("/dev/full")
        self.assertIn(
            "t.html: cannot be written: No space left on device", self.refusal("--trace", "t.html", status=3)
        )


if __name__ == "__main__":
    skip_unless(shutil.which("pj_dump"), "needs pj_dump, from the package pajeng")
    unittest.main()
