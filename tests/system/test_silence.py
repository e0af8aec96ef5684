"""Networks that fail without a word: a silent address, and an idle peer that loses power."""
import subprocess
import time
import unittest

from harness import SUBJECT, eventually
from namespaces import Network, require

require("nft")
SLACK = 5  # Seconds, for a busy machine.


class Silence(Network):
    def agent(self, machine, *words, **options):
        return self.start(*self.on(machine, SUBJECT, "agent", *words, "--insecure", **options))

    def rules(self, machine, text):
        subprocess.run(self.on(machine, "nft", "-f", "-"), input=text, text=True, check=True)

    def silence(self, machine, match=""):
        """Returns what ends the silence."""
        chains = "".join(
            f"chain {hook} {{ type filter hook {hook} priority 0; {match} drop; }}\n"
            for hook in ("input", "output")
        )
        self.rules(machine, f"table inet silence {{\n{chains}}}\n")
        self.addCleanup(self.rules, machine, "flush ruleset")
        return lambda: self.rules(machine, "flush ruleset")

    def test_each_address_of_a_name_is_tried_although_the_others_are_silent(self):
        peers = self.write("peers", "store twin:4100\nadder 10.77.0.11:4100\n")
        hosts = self.write("hosts", "fd77::1 twin\n10.77.0.10 twin\n")
        for family in ("ipv6", "ipv4"):
            heal = self.silence("m0", f"meta nfproto {family}")
            store = self.agent("m0", "store", "--peers", peers)
            adder = self.agent("m1", "adder", 3, "--peers", peers, "--stall", 20,
                               first=f"mount --bind {hosts} /etc/hosts")
            self.assertEqual(self.assert_ends(adder, 0).count("unreachable"), 0)
            store.process.terminate()
            store.wait()
            heal()

    def test_an_idle_peer_that_loses_power_is_lost(self):
        peers = self.write("peers", "sink 10.77.0.10:4101\nsource 10.77.0.11:4101\n")
        options = ["--peers", peers, "--stall", 2]
        sink = self.agent("m0", "sink", *options)
        source = self.agent("m1", "source", 1, 1, "500ms", *options)
        sink.await_line("flowing")
        source.await_line("sent all")
        self.silence("m0")
        start = time.monotonic()
        source.await_line("lost .*sink")
        self.assertLess(time.monotonic() - start, 3 + SLACK)

    def test_the_first_call_after_a_loss_of_power_is_answered(self):
        peers = self.write("peers", "store 10.77.0.10:4102\nadder 10.77.0.11:4102\n")
        options = ["--peers", peers, "--stall", 600]
        self.agent("m0", "store", *options)
        adder = self.agent("m1", "adder", 10**9, *options)
        adder.await_line("pid")
        self.await_connection("m1")
        heal = self.silence("m1")
        adder.process.kill()
        adder.wait()
        # The kernel would otherwise say goodbye for the dead process once the way is open.
        subprocess.run(self.on("m1", "ss", "--kill", "--tcp", "--all"), capture_output=True)
        heal()
        self.assertEqual(self.assert_ends(self.agent("m1", "adder", 1, *options), 0).count("unreachable"), 0)

    def await_connection(self, machine):
        def has_traffic():
            return "bytes_received:" in subprocess.check_output(self.on(machine, "ss", "-ti"), text=True)

        eventually(has_traffic, "nothing is connected")


if __name__ == "__main__":
    unittest.main()
