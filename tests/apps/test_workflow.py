"""The workflow app: it reads, schedules and runs graphs of tasks."""
import json
import random
import unittest

from harness import SAMPLES, AppTest


# A host of 1 Gflop/s for the scheduler, and workers of 1 and 2 Gflop/s, all joined at 10 MB/s.
UNEQUAL = """<platform version="4.1"><zone id="lab" routing="Full">
  <host id="desk" speed="1Gf"/><host id="slow" speed="1Gf"/><host id="fast" speed="2Gf"/>
  <link id="wire" bandwidth="10MBps" latency="0" sharing_policy="FATPIPE"/>
  <route src="desk" dst="slow"><link_ctn id="wire"/></route>
  <route src="desk" dst="fast"><link_ctn id="wire"/></route>
  <route src="slow" dst="fast"><link_ctn id="wire"/></route>
</zone></platform>"""

MISTAKES = [
    ("digraph { x -> a -> b -> c -> a; c -> y }", "flow: these tasks form a cycle: a -> b -> c -> a"),
    ("digraph {" + "".join(f"t{i} -> t{(i + 1) % 500};" for i in range(500)) + "}", "t15 -> (484 more) -> t0"),
    ("digraph {\n a ->\n }", "flow:3: is not DAX, WfFormat or DOT"),
    ('digraph { a [size="1,500"] }', 'flow:1: in task "a", size "1,500" is ambiguous'),
    ("digraph {\n a -> b\n [size=12abc] }", 'flow:3: in "a" -> "b", size "12abc" is not a number'),
    ('digraph { a [size="1,5"]\n b [size=1.5] }', 'flow:2: the number "1.5" goes with a decimal point'),
    ("digraph { a [size=0]\n b [hosts=0] }", 'flow:2: in task "b", hosts "0" is not a whole number'),
    ("digraph { a [size=-1] }", 'in task "a", size "-1" is not a number from 0'),
    ("digraph { a [hosts=3] }", 'task "a" needs 3 workers, and there are 2'),
    ("graph { a -- b }", "a workflow is a digraph"),
    ("digraph {}", "there is no task"),
    ("<adag>\n<job id='a'/></adag>", "flow:2: <job> needs the attribute runtime"),
    ("<adag><job id='a' runtime='1'/>\n<child ref='a'>\n<parent ref='b'/></child></adag>",
     'flow:3: there is no task "b"'),
    ("<adag>\n<job id='a' runtime='1'/><child ref='a'><parent ref='a'/></child></adag>",
     "flow:2: these tasks form a cycle: a -> a"),
    ('{\n"workflow": }', "flow:2: is not well-formed JSON"),
    ("<adag>\n<job id='a' runtime='12abc'/></adag>", 'flow:2: the runtime "12abc" is not a number'),
    ("<adag><job id='a' runtime='1' runtime='2'/></adag>", "the attribute runtime is there twice"),
    ('/* a */ // b\n{"workflow": {}}', 'flow:2: a workflow needs one of "specification", "tasks" and "jobs"'),
    ('{"workflow": {"jobs": [\n{"name": "a"}]}}', 'flow:2: each job needs "runtime"'),
    ('{"workflow": {"jobs": [{"name": "a",\n"runtime": "3 4"}]}}', 'flow:2: the runtime "3 4" is not a number'),
    ('{"workflow": {"jobs": [{"name": "a", "runtime": 1,\n"runtime": 2}]}}',
     'flow:2: "runtime" is there twice'),
    ('{"workflow": {"tasks": [{"name": "a", "parents": [\n"b"]}]}}', 'flow:2: there is no task "b"'),
    ('{"workflow": {"tasks": [{"name": "a", "id": 1}, {"name": "a", "id": 2},'
     '{"name": "b", "parents": ["a"]}]}}', 'several tasks are called "a"'),
]

LONG = "x" * 70_000
MANY = range(5000)
TOO_LARGE = [
    (f'digraph {{\n a [label="{LONG}"] }}', "over the limit of 65536 bytes"),
    (f"digraph {{ a [label=<{LONG}>] }}", "over the limit of 65536 bytes"),
    ('digraph { a [label="x"' + ' + "x"' * 70_000 + "] }", "over the limit of 65536 bytes"),
    ("digraph {" + "".join(f"a [key{i}=1]" for i in MANY) + "}", "limit of 500 different attributes"),
    ("digraph {" + " -> ".join(f"t{i}" for i in MANY) + "}", "limit of 2000 arrows or nested subgraphs"),
    ("digraph {" + "{" * 20_000 + "}" * 20_000 + "}", "limit of 2000 arrows or nested subgraphs"),
    ("digraph {" + " -> ".join("{" + " ".join(f"{side}{i}" for i in MANY) + "}" for side in "ab") + "}",
     "over the limit of 20000000 edges"),
    ("<adag>" + "".join(f"<job id='{i}' runtime='1'><uses file='f' link='inout'/></job>" for i in MANY)
     + "</adag>", "over the limit of 20000000 edges"),
    (f"<adag><job id='{LONG}' runtime='1'/></adag>", "over the limit of 65536 bytes"),
    (f"<adag><job id='a' runtime='{LONG}'/></adag>", "is not a number"),
    ("<adag><job id='a' runtime='1e31'/></adag>", "over the limit of 1e+30"),
    (f'{{"workflow": "{LONG}', "is not well-formed JSON"),
    ("[" * 100_000 + "]" * 100_000, "over the limit of 1000 levels"),
]


def task_list(listed="tasks", runtime="runtimeInSeconds", size="sizeInBytes"):
    """The sample diamond.json, as versions before 1.5 have it."""
    workflow = json.loads((SAMPLES / "diamond.json").read_text())["workflow"]
    sizes = {file["id"]: file["sizeInBytes"] for file in workflow["specification"]["files"]}
    tasks = [{"name": task["id"], runtime: execution["runtimeInSeconds"], "parents": task["parents"],
              "files": [{"name": file, "link": link, size: sizes[file]}
                        for link in ("input", "output") for file in task[link + "Files"]]}
             for task, execution in zip(workflow["specification"]["tasks"], workflow["execution"]["tasks"])]
    return {"workflow": {listed: tasks}}


def plain_plan(policy, seconds, parents):
    """The makespan on UNEQUAL by the policy's definition, for tasks that come after their parents.

    `parents` has the seconds that each edge takes between two workers.
    """
    slots, ranks = {}, [0] * len(seconds)
    for task in reversed(range(len(seconds))):
        ranks[task] += seconds[task] * 0.75
        for parent, delay in parents[task].items():
            ranks[parent] = max(ranks[parent], delay + ranks[task])

    def slot(task, worker):
        duration = seconds[task] / (1 + worker)
        start = max([0] + [slots[p][0] + delay * (slots[p][2] != worker) for p, delay in parents[task].items()])
        for finish, begin, _ in sorted(other for other in slots.values() if other[2] == worker):
            start = max(start, finish) if begin < start + duration else start
        return start + duration, start, worker

    while ready := [t for t in range(len(seconds)) if t not in slots and parents[t].keys() <= slots.keys()]:
        candidates = [max(ready, key=ranks.__getitem__)] if policy == "heft" else ready
        best, task = min((slot(task, worker), task) for task in candidates for worker in (0, 1))
        slots[task] = best
    return max(slots.values())[0]


class Workflow(AppTest):
    app = "workflow"

    def options(self, content, policy="heft"):
        self.write("flow", content)
        self.write("lab.xml", UNEQUAL)
        return f"sim --platform lab.xml --model cm02 --agent 'scheduler flow {policy}' --agent worker:2"

    def assert_makespan(self, seconds, content, policy="heft"):
        metrics = self.passes(self.options(content, policy))
        self.assertAlmostEqual(metrics["makespan"]["sum"], seconds, delta=0.03)

    def assert_warns(self, seconds, content, *warnings):
        lines = [line for line in self.execute(self.options(content), 0).splitlines() if "warning: " in line]
        self.assertCountEqual([line.partition("warning: ")[2] for line in lines], warnings)
        self.assertAlmostEqual(self.report()["metrics"]["makespan"]["sum"], seconds, delta=0.03)

    def test_dax_and_wfformat_give_the_same_plan_however_they_are_saved(self):
        # split ends at 0.5 on the fast host. right takes 0.2 + 2.5 + 0.1 by the slow one, and merge 1.
        for name in ("diamond.dax", "diamond.json"):
            text = (SAMPLES / name).read_text()
            for saved in (text, "\ufeff\n" + text.replace("\n", "\r\n"), text.encode("utf-16"), text.upper()):
                with self.subTest(name=name, start=saved[:8]):
                    self.assert_makespan(4.3, saved)

    def test_every_version_of_wfformat_gives_the_same_plan_with_sizes_in_bytes(self):
        for keys in (("jobs", "runtime", "size"), ("tasks", "runtime", "size"), ()):
            with self.subTest(keys):
                self.assert_warns(4.3, json.dumps(task_list(*keys)))

    def test_the_files_of_nextflow_give_the_order_where_its_names_do_not(self):
        flow = {"wms": {"name": "Nextflow"}, **task_list()}
        for number, name in enumerate(("split", "filter", "filter", "merge")):
            task = flow["workflow"]["tasks"][number]
            task.update(id=number, name=name, parents=["filter", "never_ran"] * (name == "merge"))
            for file in task["files"]:
                file.update(path=f"/{file['name']}/", name="data")
        self.assert_warns(4.3, json.dumps(flow), 'flow:1: a parent or child that is not exactly one task is '
                                                 'skipped: "filter", and 1 more')

    def test_negative_values_are_taken_as_zero_with_one_warning(self):
        self.assert_warns(1.75, """<adag version="2.1">
            <job id="a" runtime="3.5"><uses file="part" link="output" size="-1200"/></job>
            <job id="b" runtime="-0.02"><uses file="part" link="input" size="-1200"/></job></adag>""",
                          "flow:2: a negative runtime or size is taken as 0: -1200, and 2 more")

    def test_dax_3_has_its_runtimes_in_profiles_and_what_is_left_out_is_named(self):
        self.assert_warns(3, """<adag version="3.6"><executable name="work"/>
            <job id="a"><profile namespace="pegasus" key="runtime">4</profile>
                        <uses name="f" link="output"/></job>
            <job id="b"><metadata key="time">2</metadata><uses name="f" link="input"/></job>
            <job id="c"/>
            <jbo id="d"/></adag>""",
                          'flow:3: an output without a size is taken as empty: "f"',
                          'flow:5: a task without a runtime takes no time: "c"',
                          "flow:6: an unexpected element is skipped: <jbo>")

    def test_a_chain_of_tasks_may_update_one_file(self):
        jobs = "".join(f"<job id='{i}' runtime='2'><uses file='f' link='inout' size='1e7'/></job>"
                       for i in range(3))
        order = "".join(f"<child ref='{i}'><parent ref='{i - 1}'/></child>" for i in (1, 2))
        self.assert_warns(3, f"<adag>{jobs}{order}</adag>")

    def test_one_decimal_comma_settles_the_other_numbers_of_a_file(self):
        for content in ("<adag><job id='a' runtime='3,000'/><job id='b' runtime='0,5'/></adag>",
                        'digraph { size="7.5" graph [size=7.5] a [size="3,000e9"] b [size="0,5e9"] }',
                        '{"workflow": {"jobs": [{"name": "a", "runtime": "3,000"},'
                        '{"name": "b", "runtime": "0,5"}, {"name": "c", "runtime": 0.125}]}}'):
            with self.subTest(content):
                self.assert_warns(1.5, content)

    def test_words_in_dot_are_read_whole(self):
        tasks = f"digraph {{ task-1 [size=2e9] /* {LONG} */ 2b [size=4e+9] task-1 -> 2b [size=-1] }}\n x"
        self.assert_warns(3, tasks, 'flow:2: all that follows the end of the graph is skipped: "x"')

    def test_the_policies_plan_as_their_definitions_say(self):
        for seed in range(3):
            draw = random.Random(seed)
            seconds = [draw.uniform(0.1, 5) for _ in range(80)]
            parents = [{p: draw.uniform(0, 20) for p in draw.sample(range(t), min(t, draw.randrange(4)))}
                       for t in range(80)]
            nodes = "".join(f'{task} [size="{time * 1e9}"]' for task, time in enumerate(seconds))
            edges = "".join(f'{p} -> {t} [size="{delay * 1e7}"]'
                            for t in range(80) for p, delay in parents[t].items())
            for policy in ("heft", "min-min"):
                with self.subTest(seed=seed, policy=policy):
                    metrics = self.passes(self.options(f"digraph {{ {nodes} {edges} }}", policy))
                    self.assertAlmostEqual(metrics["estimated_makespan"]["sum"],
                                           plain_plan(policy, seconds, parents), delta=0.01)

    def test_each_policy_makes_its_own_choices(self):
        tasks = 'digraph { a [size="2e9"]; b [size="3e9"]; long [size="8e9"] }'
        self.assert_makespan(5, tasks, "heft")  # long is placed first.
        self.assert_makespan(6.5, tasks, "min-min")  # a and b take the fast host before it.
        self.assert_makespan(10, tasks, "round-robin")

    def test_a_task_on_two_hosts_waits_for_the_slower_and_for_their_exchange(self):
        tasks = 'digraph { a [size="2e9"]; b [size="6e9" hosts=2 exchange="5e6"]; a -> b }'
        self.assert_makespan(1 + 3 + 0.5, tasks)

    def test_tasks_that_take_no_time_keep_their_order(self):
        self.assert_makespan(0, "digraph { z [hosts=2]; y; x [hosts=2]; x -> y -> z; w -> x }")

    def test_mistakes_are_named(self):
        for content, cause in MISTAKES:
            with self.subTest(cause):
                self.refuses(self.options(content), cause)

    def test_what_is_too_large_is_refused_in_one_line(self):
        for content, cause in TOO_LARGE:
            with self.subTest(cause, start=content[:30]):
                output = self.execute(self.options(content), 2)
                self.assertIn(cause, output)
                self.assertLess(max(map(len, output.splitlines())), 300)


if __name__ == "__main__":
    unittest.main()
