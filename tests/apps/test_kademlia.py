"""The Kademlia app: values that are stored through one peer are found through another."""
import unittest

from harness import AppTest


class Kademlia(AppTest):
    app = "kademlia"

    def crash(self, waves):
        self.write("faults", "".join(f"{time} crash peer[{rank}]\n" for time, ranks in waves for rank in ranks))

    def test_values_go_to_the_closest_peers_and_are_found_in_a_few_rounds(self):
        metrics = self.passes("sim --agent peer:200 --agent 'client 50'")
        self.assertEqual(metrics["stored_at_the_k_closest"]["sum"], 50)
        self.assertLessEqual(metrics["rounds_to_value"]["max"], 3)

    def test_republishing_outlives_the_first_keepers(self):
        self.crash([("1min", range(0, 60)), ("4h", range(60, 90)), ("8h", range(90, 98))])
        metrics = self.passes("sim --agent peer:100 --agent 'client 20 9h' --faults faults")
        self.assertEqual(metrics["get_time"]["count"], 20)

    def test_values_are_lost_if_as_many_crash_at_once(self):
        self.crash([("1min", range(0, 98))])
        self.fails("sim --agent peer:100 --agent 'client 20 9h' --faults faults", "is lost")

    def test_no_single_crash_loses_a_value(self):
        self.passes("check --crashes 1 --until 30min")


class Nodes(AppTest):
    """The roles of the service. A user fails unless it gets back the last value of each key."""

    app = "kademlia"
    NODE = "4200 node-0:4200"

    def finds(self, keys, options):
        metrics = self.passes(options)
        self.assertEqual(metrics["get_time"]["count"], keys)
        return metrics

    def network(self, nodes, user):
        return f"--agent 'node:{nodes} {self.NODE}' --agent 'user node-0:4200 node-1:4200 {user}'"

    def deploy(self, *actors):
        """Each actor is its role, its arguments, its attributes and its properties, and has its own host."""
        lines = []
        for number, (role, arguments, attributes, properties) in enumerate(actors):
            words = "".join(f'<argument value="{word}"/>' for word in arguments.split())
            actor = f'<actor host="node-{number}" function="{role}" {attributes}>'
            lines.append(f"{actor}{words}{properties}</actor>")
        self.write("d.xml", f'<platform version="4.1">{"".join(lines)}</platform>')

    def thin_out(self, action, pause):
        """All but 3 of 60 nodes go, one after another."""
        self.write("faults", "".join(f"{60 + rank * pause}s {action} node[{rank}]\n" for rank in range(3, 60)))

    def test_nodes_that_start_together_keep_20_copies_and_find_them_in_a_few_rounds(self):
        metrics = self.finds(20, f"sim {self.network(100, '20')} --until 5s")
        self.assertEqual(metrics["copies"]["min"], 20)
        self.assertLessEqual(metrics["get_rounds"]["max"], 5)

    def test_values_outlive_churn(self):
        self.write("faults", "0 churn node up=1h down=20min")
        self.finds(20, f"sim {self.network(40, '20 3h')} --faults faults --until 3.5h")

    def test_republishing_outlives_the_first_keepers(self):
        self.thin_out("crash", pause=300)
        self.finds(20, f"sim {self.network(60, '20 5h')} --faults faults --until 5.1h")

    def test_nodes_that_stop_hand_over_what_crashes_would_lose(self):
        options = f"sim {self.network(60, '20 3min')} --faults faults --until 15min"
        self.thin_out("stop", pause=1)
        self.finds(20, options)
        self.thin_out("crash", pause=1)
        self.fails(options, "is lost")

    def test_values_move_to_nodes_that_join_later(self):
        first = ("node", self.NODE, 'kill_time="120"', "")
        later = ("node", self.NODE, 'start_time="60"', "")
        self.deploy(first, *[later] * 80, ("user", "node-0:4200 node-1:4200 20 3min", "", ""))
        self.finds(20, "sim --deployment d.xml --until 10min")

    def test_republishing_does_not_put_off_expiry(self):
        self.finds(2, f"sim {self.network(3, '2 23.9h')} --until 25h")
        self.fails(f"sim {self.network(3, '2 24.1h')} --until 25h", "is lost")

    def test_dead_contacts_are_evicted(self):
        self.write("faults", "1min crash node[2]")
        output = self.execute(f"sim --agent 'node:3 {self.NODE}' --faults faults --until 1h --log debug", 0)
        self.assertEqual(output.count("evicted node-2:node[2]"), 2)

    def test_the_sides_of_a_long_partition_meet_again(self):
        self.write("faults", "1s partition node-2 node-3\n1h heal")
        self.deploy(*[("node", self.NODE, "", "")] * 4, ("user", "node-3:4200 5", 'start_time="4000"', ""))
        metrics = self.finds(5, "sim --deployment d.xml --faults faults --until 2h")
        self.assertEqual(metrics["copies"]["min"], 4)

    def test_those_behind_a_nat_put_and_get_and_are_nobodys_contact(self):
        nat = '<prop id="nat" value="true"/>'
        hidden = [("node", self.NODE, "", nat), ("user", "node-0:4200 5", "", nat)]
        self.deploy(*[("node", self.NODE, "", "")] * 3, *hidden)
        metrics = self.finds(5, "sim --deployment d.xml --until 1h")
        self.assertEqual((metrics["contacts"]["max"], metrics["copies"]["max"]), (3, 3))

    def test_no_single_crash_loses_the_last_value(self):
        bounds = "--crashes 1 --timeouts 0 --strategy pct --executions 200 --until 20s"
        for restart in ("", "--restart node"):
            self.finds(1, f"check {self.network(3, '1')} {bounds} {restart}")

    def test_they_run_for_real(self):
        self.finds(3, f"run {self.network(3, '3')} --until 6s")

    def test_wrong_arguments_are_refused(self):
        self.refuses("sim --agent 'guest 4200'", "give it the HOST:PORT of a member")
        self.refuses("sim --agent 'node 4200 node-0:port'", "is no address")
        self.refuses("sim --agent 'node 4200 1h 64 node-0'", "one argument too many")
        self.refuses("sim --agent 'node 4200 0s'", "PERIOD is at least 1s")
        self.refuses("sim --agent 'node 4200 4201'", "a member is HOST:PORT")


if __name__ == "__main__":
    unittest.main()
