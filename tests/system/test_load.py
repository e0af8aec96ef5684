"""Many agents, with every message accounted for and memory bounded."""
import unittest

from harness import BIN, SUBJECT, Case, agents


class Load(Case):
    def messages_and_megabytes(self, *command):
        """The memory is that of the largest process."""
        run = self.assert_ends(self.start("time", "--format=%M", *command, "--quiet"), 0)
        return run.report["messages"], int(run.output.split()[-1]) * 1024 / 1e6

    def test_a_thousand_agents_all_to_all(self):
        messages, megabytes = self.messages_and_megabytes(SUBJECT, "run", *agents("all:1000"))
        self.assertEqual(messages, 1_000_000)
        self.assertLess(megabytes, 100)

    def test_ten_thousand_clients_of_one_server(self):
        messages, megabytes = self.messages_and_megabytes(SUBJECT, "run", *agents("server", "client:10000"))
        self.assertEqual(messages, 60_000)
        self.assertLess(megabytes, 100)

    def test_a_gigabyte_to_a_busy_reader(self):
        messages, megabytes = self.messages_and_megabytes(
            SUBJECT, "run", *agents("sink 1e9", "source 1000 1000000 0s")
        )
        self.assertEqual(messages, 1000)
        self.assertLess(megabytes, 200)

    def test_a_million_simulated_agents_need_no_option(self):
        messages, megabytes = self.messages_and_megabytes(
            BIN / "amphi-token-ring", "sim", *agents("member:1000000 1 8")
        )
        self.assertEqual(messages, 1_000_000)
        self.assertLess(megabytes, 2500)


if __name__ == "__main__":
    unittest.main()
