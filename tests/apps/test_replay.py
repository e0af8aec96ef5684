"""The replay app: it plays time-independent traces, and refuses malformed ones."""
import unittest

from harness import AppTest


# Every host does 1 Gflop/s, and a message of 1 MB takes 0.1 s.
NETWORK = """<platform version="4.1">
  <cluster id="c" prefix="n" suffix="" radical="0-7" speed="1Gf" bw="10MBps" lat="0"/>
</platform>"""

MISTAKES = [
    ("0 compute 1\n0 fly", 'trace:2: there is no action "fly"'),
    ("0 compute 1,500", 'trace:1: the amount "1,500" is ambiguous'),
    ("0;send;1;500.000", 'trace:1: the amount "500.000" is ambiguous'),
    ("0 bcast 500 000\n1 bcast 500 000", '"500" and "000" could be one number or two'),
    ("0 compute 1e9x", 'trace:1: the amount "1e9x" is not a number'),
    ("O compute 1e9\n1 compute 1", 'trace:1: "O" is no agent'),
    ("0 isend 1 7 2500 0", "trace:1: too many arguments"),
    ("0 send 1", "trace:1: send lacks argument 2"),
    ("0 send 1 0 100", "trace:1: too many arguments"),
    ("\n\n2 compute 1", 'trace:3: agent "2" is not among the 2 players'),
    ("0 wait", "trace:1: there is no isend or irecv"),
    ("", "there is no action"),
]


class Replay(AppTest):
    app = "replay"

    def options(self, trace, players=2, name="trace"):
        self.write("trace", trace)
        self.write("net.xml", NETWORK)
        return f"sim --platform net.xml --model cm02 --agent 'player:{players} {name}'"

    def assert_makespan(self, seconds, *deployment):
        self.assertAlmostEqual(self.passes(self.options(*deployment))["makespan"]["sum"], seconds, delta=0.02)

    def test_a_trace_plays_the_same_however_it_is_saved(self):
        text = "0 compute 1e9\n0 send 1 1e6\n1 recv 0\n1 sleep 2\n"
        for saved in (text, text.upper(), text.encode("utf-16"), text.replace("\n", "\r\n\r\n"),
                      "\ufeffagent;action;arguments\n" + text.replace(" ", ";"), text.replace(" ", ","),
                      "p0 compute 1e9\np0 send p1 1e6  # to the other\np1 recv p0\np1 sleep 2"):
            with self.subTest(saved):
                self.assert_makespan(3.1, saved)

    def test_the_decimal_mark_is_found_from_the_lines_of_all_agents(self):
        self.assert_makespan(1.25, "0 sleep 1,250\n1 sleep 0,5")
        self.assert_makespan(1250, "0 sleep 1,250\n1 sleep 0.5")

    def test_a_title_is_named_once(self):
        output = self.execute(self.options("Ring send test\n0 sleep 1"), 0)
        self.assertEqual(output.count('trace:1: "Ring send test" is skipped'), 1)

    def test_each_agent_can_have_its_own_file(self):
        self.write("part-0", "0 compute 1e9\n0 send 1 1e6")
        self.write("part-1", "1 recv 0")
        self.assert_makespan(1.1, "", 2, "part-{}")

    def test_a_transfer_overlaps_the_work_between_irecv_and_wait(self):
        self.assert_makespan(1, "0 isend 1 1e7\n0 wait\n1 irecv 0\n1 compute 1e9\n1 wait")

    def test_receives_match_in_the_order_they_were_posted(self):
        self.assert_makespan(0.1, "0 send 1 1e6\n0 send 1 8\n1 irecv 0 1e6\n1 recv 0 8\n1 wait")

    def test_collectives_take_the_steps_of_their_algorithms(self):
        for action, seconds in [("reduce 1e6 1e9 p5", 3 * 1.1), ("alltoall 1e6", 7 * 0.1)]:
            with self.subTest(action):
                self.assert_makespan(seconds, "".join(f"{rank} {action}\n" for rank in range(8)), 8)
        for action, messages in [("bcast 8 3", 7), ("allreduce 8", 14), ("barrier", 24)]:
            with self.subTest(action):
                self.passes(self.options("".join(f"{rank} {action}\n" for rank in range(8)), 8))
                self.assertEqual(self.report()["messages"], messages + 7)  # The last 7 gather the makespan.

    def test_nobody_leaves_a_barrier_before_the_last_arrives(self):
        trace = "3 sleep 2\n" + "".join(f"{rank} barrier\n{rank} mark left\n" for rank in range(5))
        left = self.passes(self.options(trace, 5))["left"]
        self.assertEqual(left["count"], 5)
        self.assertGreaterEqual(left["min"], 2)

    def test_sends_and_receives_must_match(self):
        self.fails(self.options("0 recv 1\n1 recv 0"), "deadlock")
        self.fails(self.options("0 send 1 8"), "never received")
        self.fails(self.options("0 send 1 9\n1 recv 0 8"), "more than the 8 awaited")

    def test_a_host_of_no_speed_does_all_but_compute(self):
        for trace, status in (("0 sleep 1\n0 compute 0", 0), ("0 compute 1", 2)):
            options = self.options(trace)
            self.write("net.xml", NETWORK.replace('"1Gf"', '"1Gf,0f" pstate="1"'))
            self.assertEqual('host "n0" cannot compute' in self.execute(options, status), status == 2)

    def test_a_fault_file_is_read_however_its_numbers_are_spelled(self):
        for faults in ("0.5 slow n0 1.250", "500 ms slow n0 1.25", "My faults\n0,5;slow;n0;1,250",
                       "0.5,slow,n0,1.25", "0,5 sec slow n0 1,25\n1 h churn n7 up=10 s down = 1,5 min"):
            with self.subTest(faults):
                self.write("faults", faults)
                output = self.execute(self.options("0 compute 1e9") + " --faults faults", 0)
                self.assertAlmostEqual(self.report()["metrics"]["makespan"]["sum"], 1.125, places=3)
                self.assertEqual('faults:1: "My faults" is skipped' in output, faults.startswith("My"))

    def test_mistakes_are_named(self):
        for trace, cause in MISTAKES:
            with self.subTest(cause):
                self.refuses(self.options(trace), cause)


if __name__ == "__main__":
    unittest.main()
