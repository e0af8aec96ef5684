"""Each release's programs, built today, give the results that they gave, also from its stored files."""
import unittest

from corrections import corrected_lines
from releases import Case, for_each_release, in_a_copy, read_json


def may_change(report):
    """As docs/compatibility.md allows: times, wording, and which execution a check meets first."""
    of_the_first_execution = ["messages", "bytes", "metrics"] if report["mode"] == "check" else []
    return ["version", "time", "failure", "bounds", *of_the_first_execution]


class Programs(Case):
    @for_each_release
    def test_the_api_behaves_as_it_did(self, release):
        for name, command in release.recipe["outputs"].items():
            stored = (release.stored / name).read_text(encoding="utf-8")
            expected = corrected_lines(release.version, stored.splitlines())
            self.assertEqual(release.run(command).splitlines(), expected)

    @for_each_release
    def test_reports_keep_their_keys_and_values(self, release):
        """Among these commands are those that replay the counterexample and read the storage."""
        for name, command in release.recipe["reports"].items():
            with self.subTest(name), in_a_copy(release.stored.parent) as copy:
                stored = read_json(release.stored / f"reports/{name}.json")
                self.assert_keeps(copy.report(command, stored["exit_status"]), stored, may_change(stored))

    @for_each_release
    def test_a_new_counterexample_keeps_the_keys_and_the_deployment(self, release):
        for name, command in release.recipe["counterexamples"].items():
            release.run(f"{command} --counterexample new.json", 1)
            today, stored = read_json(release.folder / "new.json"), read_json(release.stored / name)
            self.assert_keeps(today, stored, ["version", "layout", "failure", "agents", "decisions", "steps"])
            for agent, stored_agent in zip(today["agents"], stored["agents"], strict=True):
                self.assert_keeps(agent, stored_agent)


if __name__ == "__main__":
    unittest.main()
