"""Many agents, with every message accounted for and memory bounded, and too few descriptors."""
import resource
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


class Descriptors(Case):
    """UBSan needs a descriptor of its own, so these are among the tests that the sanitizer run leaves out."""

    def launch(self, *words, **options):
        return self.start(SUBJECT, "run", *words, **options)

    def test_running_out_of_descriptors_is_the_machines_fault(self):
        run = self.launch(
            *agents("all:40"), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40))
        )
        self.assertIn("Too many open files", self.assert_ends(run, 3).output)

    def test_an_agents_process_that_runs_out_of_descriptors_ends_the_run(self):
        deployment = self.write(
            "late.xml",
            """<platform><actor host="a" function="sink"/>
            <actor host="b" function="source" start_time="1"><argument value="1"/><argument value="1"/>
            <argument value="0"/></actor></platform>""",
        )
        run = self.launch("--deployment", deployment)
        resource.prlimit(run.pid_of("sink"), resource.RLIMIT_NOFILE, (3, 3))
        self.assertIn("cannot accept a connection: Too many open files", self.assert_ends(run, 3).output)


if __name__ == "__main__":
    unittest.main()
