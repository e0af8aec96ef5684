"""The web page of a trace, as a reader uses it in Chromium."""
import re
import shlex
import signal
import unittest

import browser
from harness import BIN, SOURCE, SUBJECT, Case, agents, eventually
from test_trace import CALLS, PAIR, RACE

# The labeller computes until 2 s and 4 s, and sends at those times. Each message takes 11 ms.
LABELLED = agents("labeller warm " + "x" * 940, "sink")
LABELLED_SECONDS = 4.011
LABEL_WIDTH, RIGHT_MARGIN = 190, 20


class Page(Case):
    @classmethod
    def setUpClass(cls):
        cls.browser = browser.Browser()
        cls.addClassCleanup(cls.browser.close)

    def tearDown(self):
        self.assertEqual(self.browser.console_messages(), [])

    def open(self, *words, status=0, fragment=""):
        self.page = self.folder / "trace.html"
        self.assert_ends(self.start(SUBJECT, *words, "--trace", self.page), status)
        self.browser.open(self.page, fragment)

    def open_labelled(self, *words, **options):
        model = ("--model", "cm02", "--config", "network/crosstraffic=0")
        self.open("sim", "--platform", self.write("pair.xml", PAIR), *model, *LABELLED, *words, **options)

    def text(self, selector):
        return "".join(self.browser.texts(selector))

    def facts(self, box):
        return dict(zip(self.browser.texts(f"{box} dt"), self.browser.texts(f"{box} dd")))

    def point(self, pane, share, y):
        """At a share of the span in view, and that far down the pane."""
        box = self.browser.evaluate("document.querySelector(arguments[0]).getBoundingClientRect()", pane)
        return LABEL_WIDTH + share * (box["width"] - LABEL_WIDTH - RIGHT_MARGIN), box["top"] + y

    def colour_at(self, pane, point):
        script = """{
            const canvas = document.querySelector(arguments[0] + " canvas");
            const y = arguments[2] - canvas.getBoundingClientRect().top;
            return [...canvas.getContext("2d").getImageData(arguments[1], y, 1, 1).data];
        }"""
        return self.browser.evaluate(script, pane, *point)

    def test_states_and_use_are_drawn_where_they_belong(self):
        self.open_labelled()
        self.assertEqual(
            (self.text("#outcome"), self.text("#summary")), ("ok", "4.011 s · 2 agents · 2 messages")
        )
        self.assertEqual(self.browser.texts("#left-out, #failure"), [])
        self.assertEqual(self.colour_at("#agents", self.point("#agents", 0.8, 60)), [0x6C, 0xC4, 0x97, 255])
        self.assertEqual(self.colour_at("#cpus", self.point("#cpus", 0.3, 10)), [0x3D, 0x9A, 0x6B, 255])
        self.assertEqual(self.colour_at("#links", self.point("#links", 0.3, 10)), [0, 0, 0, 0])

        self.browser.mouse(self.point("#agents", 0.3, 60))
        self.assertEqual(self.text("#tooltip h3"), "labeller[0]: computing")
        self.assertEqual(self.facts("#tooltip"), {"category": "warm", "since": "0 s", "for": "2 s"})
        self.browser.mouse(self.point("#links", 2.0105 / LABELLED_SECONDS, 10))
        self.assertEqual(self.text("#tooltip h3"), "wire_UP")
        self.assertEqual(self.facts("#tooltip")["mean in view"], "499 B/s (<0.1%)")

    def test_a_click_on_an_arrow_tells_of_its_message(self):
        self.open_labelled(fragment="#from=1.99&to=2.021")
        self.browser.mouse(self.point("#agents", 0.5, 120), "pointerDown", "pointerUp")
        self.assertRegex(self.text("#details .fields"), r'^Count\{n: 0, padding: "x+\.\.\."\}$')
        self.assertEqual(
            self.facts("#details"),
            {
                "from": "left:labeller[0]",
                "to": "right:sink[0]",
                "size": "952 B",
                "category": "warm",
                "sent": "2 s",
                "arrived": "2.011 s (+11 ms)",
            },
        )

    def test_the_wheel_the_keys_and_dragging_choose_the_span(self):
        def numbers_in_view():
            return [int(fields[len("Count{n: ")]) for fields in self.browser.texts("#list .name")]

        self.open_labelled()
        self.browser.wheel(self.point("#agents", 0, 300), -200)
        eventually(lambda: numbers_in_view() == [0], numbers_in_view)
        self.browser.mouse(
            self.point("#agents", 0.9, 300), "pointerDown", self.point("#agents", 0.1, 300), "pointerUp"
        )
        self.assertEqual(numbers_in_view(), [0, 1])
        self.browser.type("body", "+")
        self.assertEqual(numbers_in_view(), [])
        self.browser.mouse(
            self.point("#overview", 0.8, 20), "pointerDown", self.point("#overview", 1.01, 20), "pointerUp"
        )
        self.assertEqual(numbers_in_view(), [1])
        eventually(lambda: "to=4.011" in self.browser.evaluate("location.hash"), "the address lacks the span")
        self.browser.refresh()
        self.assertEqual(numbers_in_view(), [1])
        self.browser.click("#zoom-all")
        self.assertEqual(numbers_in_view(), [0, 1])

    def test_categories_are_summed_and_can_be_hidden(self):
        self.open_labelled()
        self.assertEqual(self.browser.texts("#groups .name"), ["warm", "(none)"])
        self.assertEqual(self.browser.texts("#groups .figure"), ["1 · 952 B · 2 s CPU"] * 2)
        self.browser.click("#groups button")
        self.assertEqual(self.browser.texts("#list .figure"), ["4 s"])

    def test_messages_are_filtered_by_field_and_by_agent(self):
        self.open("run", *CALLS)
        self.browser.type("#search", "n: 3")
        self.assertEqual(self.browser.texts("#list .name"), ["Add{n: 3}", "Total{n: 3}"])
        self.browser.mouse((40, self.point("#agents", 0, 180)[1]), "pointerDown", "pointerUp")
        self.assertEqual(
            (self.text("#details h3"), self.text("#list-title")), ("client[0]", "0 messages in view")
        )

    def test_the_graph_has_the_platforms_shape(self):
        self.open("sim", "--platform", SOURCE / "deploy/platforms/grid.xml", *CALLS)
        self.browser.click("[data-tab=platform]")
        # Each host hangs off its site's backbone, and four links join the sites.
        self.assertEqual(
            [len(self.browser.texts(f"#graph {part}")) for part in (".host", ".junction", "line")], [40, 4, 44]
        )
        self.assertLessEqual({"north-0", "west-3", "south_backbone"}, set(self.browser.texts("#graph text")))

    def test_a_real_run_has_a_graph_of_its_traffic(self):
        self.open("run", *CALLS, fragment="#tab=platform")
        self.assertEqual(
            [text for text in self.browser.texts("#graph text") if text.endswith("B")], ["48 B"] * 2
        )

    def test_a_counterexample_is_a_sequence_that_leads_to_the_failure(self):
        counterexample = self.folder / "race.json"
        self.assert_ends(self.start(SUBJECT, "check", *RACE, "--counterexample", counterexample), 1)
        self.open("replay", counterexample, status=1)
        self.assertIn("Total{n: 0} to judge[0], never read", self.browser.texts("#diagram .aside .label"))
        self.browser.click("#causes-only")
        self.assertEqual(self.browser.texts("#diagram .heads .name"), ["judge[0]", "racer[1]"])
        self.assertEqual(
            self.browser.texts("#diagram .label"),
            ["spawns node-0:judge[0]+1", "Total{n: 1}", "reads Total", "expectation failed: 1 came first"],
        )
        self.assertEqual(len(self.browser.texts("#diagram .arrow")), 1)
        self.browser.click("[data-tab=timeline]")
        self.assertEqual(self.browser.texts("#list .figure"), ["step 2", "step 4"])

    def test_markup_in_names_and_payloads_stays_text(self):
        text = "<!--<script></script><img src=x onerror=alert(1)>&amp;"
        in_xml = text.replace("&", "&amp;").replace("<", "&lt;")
        platform = self.write("pair.xml", PAIR.replace("left", in_xml).replace("wire", in_xml))
        self.open("sim", "--platform", platform, *agents(f"labeller '{text}' '{text}'", "sink"))
        self.browser.click("#list button")
        self.assertEqual(self.text("#details .fields"), f'Count{{n: 0, padding: "{text}"}}')
        self.assertEqual(
            (self.facts("#details")["from"], self.facts("#details")["category"]), (f"{text}:labeller[0]", text)
        )
        self.browser.click("[data-tab=platform]")
        self.browser.click("#graph .host")
        self.assertEqual((self.text("#details h3"), self.browser.evaluate("document.images.length")), (text, 0))

    def test_beyond_100000_messages_it_says_what_it_left_out(self):
        self.open("sim", *agents("source 100500 1 1ms", "sink"))
        self.assertEqual(
            self.text("#left-out"),
            "Left out of this page: 500 of 100,500 messages, from 100 s on. "
            "A .json or .paje trace has everything.",
        )
        self.assertRegex(self.text("#drawn"), r"^2,\d{3} of 100,000 messages drawn$")
        self.browser.type("#search", "n: 99999,")
        self.browser.click("#list button")
        self.assertEqual(self.facts("#details")["sent"], "99.999 s")
        self.assertLess(self.page.stat().st_size, 8e6)

    def test_the_limits_count_only_the_part_that_is_chosen(self):
        # Before the window come 20,500 agents that end, and before the two that talk come 20,000 that idle.
        deployment = agents("parent 20500", "server:20000", "source 30 1 1s", "sink")
        self.open("sim", *deployment, "--trace-from", "27.5s", "--trace-until", "29.5s")
        self.assertEqual(self.text("#summary"), "2 s · 20,002 agents · 2 messages")
        self.assertEqual(self.browser.texts("#list .figure"), ["28 s", "29 s"])
        self.assertIn("Left out of this page: 2 of 20,002 agents.", self.text("#left-out"))
        self.browser.click("#list button")
        self.assertRegex(self.facts("#details")["to"], r":sink\[0\]$")

    def test_a_part_fills_the_timeline_and_says_what_it_is(self):
        self.open_labelled("--trace-from", "2.005", "--trace-until", "3", "--trace-agents", "labeller")
        self.assertEqual(
            self.text("#selection"),
            "This is only the trace of labeller from 2.005 s until 3 s. It leaves out 1 message.",
        )
        self.assertEqual(self.text("#summary"), "995 ms · 2 agents · 1 message")
        self.browser.mouse(self.point("#agents", 0.5, 60))
        self.assertEqual(self.facts("#tooltip"), {"since": "2.005 s", "for": "995 ms"})
        self.browser.click("#list button")
        self.assertEqual([self.facts("#details")[fact] for fact in ("to", "sent")], ["right:sink[0]", "2 s"])

    def test_times_of_centuries_keep_their_digits(self):
        self.open("sim", *agents("source 3 1 12345678900s", "sink"))
        self.browser.click("#list button:last-child")
        self.assertEqual(self.facts("#details")["sent"], "24691357800 s")

    def test_each_of_many_categories_has_its_own_colour(self):
        self.open("sim", *agents("painter 150", "sink"))
        swatches = "[...document.querySelectorAll('#groups .swatch')].map((each) => each.style.background)"
        self.assertEqual(len(set(self.browser.evaluate(swatches))), 150)

    def test_a_reply_that_carries_an_error_is_drawn_as_a_failure(self):
        counterexample = self.folder / "error.json"
        unlucky = agents("unlucky:2")
        self.assert_ends(self.start(SUBJECT, "check", *unlucky, "--counterexample", counterexample), 1)
        self.open("replay", counterexample, status=1)
        self.assertIn("reads RemoteError: <b>too much", self.browser.texts("#diagram .label"))
        self.assertEqual(len(self.browser.texts("#diagram .arrow[stroke='#d21f3c'][stroke-dasharray]")), 1)

        self.open("sim", *unlucky, status=1)
        self.browser.click("#list button:last-child")
        self.assertEqual(
            (self.text("#details h3"), self.text("#details .fields")),
            ("RemoteError failure", "RemoteError: <b>too much"),
        )
        self.browser.type("body", "\ue00c")  # Escape, since the selected arrow has a colour of its own.
        # Half-way between the rows, the last quarter of the run is crossed by that arrow alone.
        script = """{
            const pen = document.querySelector("#agents canvas").getContext("2d");
            const { data } = pen.getImageData(arguments[0], 110, arguments[1] - arguments[0], 20);
            const reds = [...data.keys()].filter((at) => at % 4 === 0 && data[at + 3] > 100);
            return [reds.length > 0, reds.every((at) => data[at] > 200 && data[at + 1] < 40)];
        }"""
        left, right = (round(self.point("#agents", share, 0)[0]) for share in (0.83, 0.92))
        self.assertEqual(self.browser.evaluate(script, left, right), [True, True])

    def test_a_run_without_messages_or_time_has_a_page(self):
        self.open("sim", *agents("echo"))
        self.assertEqual(self.text("#summary"), "0 s · 1 agent · 0 messages")
        self.browser.click("[data-tab=platform]")
        self.assertEqual(self.browser.texts("#graph text"), ["node-0", "echo[0]"])

    def test_the_manuals_picture_is_of_a_command_that_works(self):
        manual = (SOURCE / "docs/traces.md").read_text()
        program, *words = shlex.split(re.search(r"^amphi-matrix .*", manual, re.M)[0])
        self.assert_ends(self.start(BIN / program, *words, cwd=self.folder), 0)
        self.browser.open(self.folder / "trace.html")
        self.assertRegex(self.text("#summary"), "9 agents · 184 messages$")

    def test_the_page_of_a_killed_program_shows_what_it_has(self):
        page = self.folder / "trace.html"
        program = self.start(SUBJECT, "run", *agents("source 2000000000 1 1ms", "sink"), "--trace", page)
        eventually(lambda: page.exists() and b"Count{n: 9," in page.read_bytes(), "the trace does not grow")
        program.process.kill()
        self.assert_ends(program, -signal.SIGKILL)
        self.browser.open(page)
        self.assertEqual(self.text("#outcome"), "cut short")
        self.assertEqual(self.browser.texts("#list .name")[9], 'Count{n: 9, padding: "s"}')


if __name__ == "__main__":
    browser.require()
    unittest.main()
