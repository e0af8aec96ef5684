"""Two builds of one program, whose types have other fields, talk to each other and share storage."""
import json
import subprocess
import unittest

from harness import PATIENCE, SUBJECT, Case, free_ports

OLD, NEW = (SUBJECT.with_name(f"generation-{number}") for number in (1, 2))


class Upgrade(Case):
    def talk(self, server_program, client_program):
        """Returns what the server and the client printed."""
        ports = free_ports(2)
        peers = self.write("peers", f"server 127.0.0.1:{ports[0]}\nclient 127.0.0.1:{ports[1]}\n")
        key = self.write("key", "0123456789abcdef" * 2)
        key.chmod(0o600)
        server = self.start(server_program, "agent", "server", "--peers", peers, "--key-file", key)
        client = self.start(client_program, "agent", "client", "--peers", peers, "--key-file", key)
        self.assert_ends(client, 0)
        server.await_line("got Entry")
        self.assertIn("refused: Retyped has other fields at the receiver", client.output)
        return server.output, client.output

    def test_a_new_server_reads_an_old_client(self):
        server, client = self.talk(NEW, OLD)
        self.assertIn("got Hello{n: 1, added: 3}", server)
        self.assertIn("got Entry{value: 4, ttl: 60}", server)
        self.assertIn('answered Entry{dropped: "old", value: 6}', client)

    def test_an_old_server_reads_a_new_client_where_its_type_evolves(self):
        server, client = self.talk(OLD, NEW)
        self.assertIn("drops Hello", client)
        self.assertIn('got Entry{dropped: "old", value: 4}', server)
        self.assertIn("answered Entry{value: 6, ttl: 60}", client)

    def test_storage_survives_an_upgrade_and_the_way_back(self):
        for program, kept in ((OLD, "value: 0}"), (NEW, "{value: 1, ttl: 60}"), (OLD, '"old", value: 2}')):
            keeper = self.start(program, "agent", "keeper", "--storage", self.folder / "kept")
            self.assertIn(kept, self.assert_ends(keeper, 0).output)

    def test_types_lists_the_programs_own_messages(self):
        listed = json.loads(subprocess.check_output([NEW, "types"], timeout=PATIENCE))
        self.assertEqual((listed["format"], listed["program"]), (1, "generation"))
        self.assertEqual(
            {each["name"]: (each["reply"], each["evolves"]) for each in listed["messages"]},
            dict(Entry=(None, True), Hello=(None, True), Last=("Entry", False), Retyped=("Entry", True)),
        )
        self.assertEqual(listed["messages"][2]["fields"], [{"name": "entries", "type": "list<Entry>"}])
        self.assertEqual([each["name"] for each in listed["types"]], ["Entry"])


if __name__ == "__main__":
    unittest.main()
