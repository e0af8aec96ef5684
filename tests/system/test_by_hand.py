"""Agents that are started one by one, and whom they trust."""
import contextlib
import hashlib
import hmac
import signal
import socket
import struct
import threading
import time
import unittest

from harness import PATIENCE, SUBJECT, Case, eventually, free_ports

KEY = b"0123456789abcdef0123456789abcdef"


def dial(port):
    def attempt():
        with contextlib.suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port), timeout=30)

    return eventually(attempt, f"nobody listens on {port}")


def read_to_end(connection):
    data = b""
    with contextlib.suppress(ConnectionResetError):
        while more := connection.recv(65536):
            data += more
    return data


class Tap:
    """Passes one connection on to a port, and keeps what the dialler said."""

    def __init__(self, listener, port):
        self.heard = b""
        self.thread = threading.Thread(target=self.serve, args=(listener, port), daemon=True)
        self.thread.start()

    def serve(self, listener, port):
        with listener, listener.accept()[0] as near, dial(port) as far:
            back = threading.Thread(target=self.pump, args=(far, near, False), daemon=True)
            back.start()
            self.pump(near, far, True)
            back.join()

    def pump(self, source, sink, keeps):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                self.heard += data * keeps
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)


class ByHand(Case):
    def setUp(self):
        super().setUp()
        self.ports = free_ports(2)
        self.key = self.write("key", KEY + b"\r\n")
        self.key.chmod(0o600)

    def peers(self, first, second, machine="127.0.0.1"):
        self.roster = f"{first} {machine} {self.ports[0]}\n{second} {machine} {self.ports[1]}\n"
        return self.write(
            "peers", f"{first} {machine}:{self.ports[0]} 7000\n{second} {machine}:{self.ports[1]}"
        )

    def agent(self, *words):
        return self.start(SUBJECT, "agent", *words)

    def test_they_start_in_any_order_by_name_or_ipv6_and_end_on_sigterm(self):
        for machine in ("localhost", "[::1]"):
            options = ["--peers", self.peers("store", "adder", machine), "--key-file", self.key]
            adder = self.agent("adder", 20, *[f"{machine}:7000"] * (machine == "localhost"), *options)
            adder.pid_of("adder")
            time.sleep(0.2)
            store = self.agent("store", *options)
            self.assertEqual(self.assert_ends(adder, 0).report["messages"], 20)
            store.process.send_signal(signal.SIGTERM)
            self.assertEqual(self.assert_ends(store, 0).report["messages"], 20)

    def test_beyond_loopback_needs_a_key_or_a_flag(self):
        peers = self.peers("echo", "store", "elsewhere.invalid")
        self.assertIn(
            "give --key-file, or --insecure", self.assert_ends(self.agent("echo", "--peers", peers), 2).output
        )
        self.assert_ends(self.agent("echo", "--peers", peers, "--insecure"), 0)
        short = self.agent("echo", "--peers", peers, "--key-file", self.write("short", "secret"))
        self.assertIn("16 characters or more", self.assert_ends(short, 2).output)

    def test_a_bad_peers_file_is_refused_and_one_from_a_spreadsheet_is_read(self):
        for text, cause in (
            ("echo a:1\nechoo b:2", 'peers:2: subject has no role "echoo"'),
            ("echo ::1:80", 'peers:1: "::1:80" is not MACHINE:PORT'),
            ("echo a:70000", 'peers:1: "70000" is not a port'),
            ("echo a:1\nstore a:1", "peers:2: another agent has port 1"),
            ("echo a:1\necho b:1", "--rank says which"),
        ):
            self.assertIn(
                cause, self.assert_ends(self.agent("echo", "--peers", self.write("peers", text)), 2).output
            )
        saved = f'Role;Address\r\n"echo";"LOCALHOST:{self.ports[0]}";\r\n;;\r\n'.encode("utf-16")
        done = self.assert_ends(self.agent("echo", "--peers", self.write("peers", saved)), 0)
        self.assertIn('peers:1: "Role;Address" is skipped', done.output)

    def test_another_key_is_refused_with_or_without_tls(self):
        other = self.write("other", "another key of some length")
        for more in ([], ["--tls"]):
            options = ["--peers", self.peers("sink", "source"), *more]
            sink = self.agent("sink", *options, "--key-file", self.key)
            source = self.agent("source", 1, 1, 0, *options, "--key-file", other)
            source.await_line("lost 127.0.0.1:sink")
            for program, status in ((source, 3), (sink, 0)):
                program.process.terminate()
                self.assert_ends(program, status)
            self.assertRegex(source.report["failure"], "no connection with 127.0.0.1 .*not have this run's key")
            self.assertEqual(sink.count("received"), 0)

    def other_peers(self):
        return self.write("other-peers", (self.folder / "peers").read_text() + "\necho 127.0.0.1:1\n")

    def test_two_agents_whose_peers_files_differ_both_say_so_and_fail(self):
        for more in ([], ["--key-file", self.key], ["--key-file", self.key, "--tls"]):
            sink = self.agent("sink", "--peers", self.peers("sink", "source"), *more)
            source = self.agent("source", 1, 1, 0, "--peers", self.other_peers(), *more)
            self.assertIn("has another list of peers", self.assert_ends(source, 3).report["failure"])
            sink.await_line("has another list of peers")
            sink.process.terminate()
            self.assertIn("has another list of peers", self.assert_ends(sink, 3).report["failure"])

    def test_a_caller_with_another_peers_file_does_not_fail_a_server_that_others_agree_with(self):
        options = ["--peers", self.peers("server", "client"), "--key-file", self.key]
        server = self.agent("server", *options)
        self.assert_ends(self.agent("client", "--peers", self.other_peers(), "--key-file", self.key), 3)
        self.assert_ends(self.agent("client", *options), 0)
        server.process.terminate()
        self.assertIn("has another list of peers", self.assert_ends(server, 0).output)

    def test_a_caller_without_the_key_fails_alone_and_is_told_that_cause(self):
        server = self.agent("server", "--peers", self.peers("server", "client"), "--key-file", self.key)
        client = self.assert_ends(self.agent("client", "--peers", self.other_peers()), 3)
        self.assertRegex(client.report["failure"], "^no connection with .*does not have this run's key")
        server.process.terminate()
        self.assert_ends(server, 0)

    def test_tls_on_one_side_only_is_named(self):
        options = ["--peers", self.peers("server", "client"), "--key-file", self.key, "--stall", 1]
        for of_server, of_client in ((["--tls"], []), ([], ["--tls"])):
            server = self.agent("server", *options, *of_server)
            dial(self.ports[0]).close()
            client = self.assert_ends(self.agent("client", *options, *of_client), 3)
            self.assertRegex(client.report["failure"], "^no connection with .*only one side has --tls")
            server.process.terminate()
            self.assertIn("only one side has --tls", self.assert_ends(server, 0).output)

    def test_a_peer_that_hangs_up_on_another_list_as_the_first_release_does_is_a_failure(self):
        with socket.create_server(("127.0.0.1", self.ports[0])) as listener:
            listener.settimeout(PATIENCE)
            client = self.agent("client", "--peers", self.peers("server", "client"))
            with listener.accept()[0] as connection:
                connection.recv(64, socket.MSG_WAITALL)
        self.assertIn("it may have another peers file", self.assert_ends(client, 3).report["failure"])

    def record_a_stream(self, *more):
        """The sink listens where the source does not look, and the tap stands in between."""
        peers = self.peers("sink", "source")
        sink = self.agent(
            "sink",
            "--peers",
            peers,
            "--key-file",
            self.key,
            "--listen",
            f"127.0.0.1:{(port := free_ports(1)[0])}",
            *more,
        )
        tap = Tap(socket.create_server(("127.0.0.1", self.ports[0])), port)
        source = self.agent(
            "source", 3, 64, 0, "--peers", peers, "--key-file", self.key, "--until", "0.5", *more
        )
        sink.await_line("flowing")
        self.assert_ends(source, 0)
        tap.thread.join(30)
        return sink, port, tap.heard

    def test_a_recording_holds_no_key_and_cannot_be_replayed(self):
        sink, port, heard = self.record_a_stream()
        self.assertIn(b"s" * 64, heard)
        self.assertNotIn(KEY, heard)
        with dial(port) as connection:
            connection.sendall(heard)
            read_to_end(connection)
        sink.await_line("does not have this run's key")
        sink.process.terminate()
        self.assertEqual(self.assert_ends(sink, 0).count("received"), 3)

    def test_tls_hides_the_payload(self):
        sink, _, heard = self.record_a_stream("--tls")
        self.assertNotIn(b"s" * 16, heard)
        self.assertNotIn(b"AMPH", heard)
        sink.process.terminate()
        self.assertEqual(self.assert_ends(sink, 0).count("received"), 3)

    def shake_hands(self, version=1, later_versions=0, serial=None):
        """As docs/wire.md says, and as node 1."""
        connection = dial(self.ports[0])
        self.addCleanup(connection.close)
        digest = hashlib.sha256(self.roster.encode()).hexdigest()[:16].encode()
        hello = b"AMPH" + struct.pack("<HBBII", version, 0x80, later_versions, 1, 0) + digest + bytes(32)
        connection.sendall(hello)
        answer = connection.recv(96, socket.MSG_WAITALL)
        if len(answer) == 96:
            self.assertEqual(answer[64:], hmac.digest(KEY, hello + answer[:64] + b"A", "sha256"))
            connection.sendall(
                hmac.digest(KEY, hello + answer[:64] + b"D", "sha256")
                + frame(16, call=serial or time.time_ns())
            )
        return connection

    def test_the_wire_is_as_documented_and_bad_frames_harm_no_others(self):
        sink = self.agent("sink", "--peers", self.peers("sink", "source"), "--key-file", self.key, "--stall", 1)
        count = type_id("Count", "{n:i64,padding:str,}")
        with dial(self.ports[0]) as silent, dial(self.ports[0]) as stranger:
            stranger.sendall(b"GET / HTTP/1.1\r\n" * 10)
            self.assertEqual([read_to_end(stranger), read_to_end(silent)], [b"", b""])
        read_to_end(self.shake_hands(version=2))
        for bad in (frame(9), struct.pack("<II40x", 2**31, 0), frame(0, count, sender=0)):
            connection = self.shake_hands()
            connection.sendall(bad)
            read_to_end(connection)

        self.shake_hands().sendall(
            frame(0, count, struct.pack("<qI", 0, 2**30))
            + frame(0, 12345, b"unknown")
            + frame(0, count, struct.pack("<qI", 0, 2) + b"ok")
        )
        sink.await_line("flowing")
        sink.process.terminate()
        self.assertEqual(self.assert_ends(sink, 0).count("received"), 1)
        for cause in (
            "does not speak Amphi",
            "version 2 of the wire protocol",
            "unknown kind 9",
            "over the limit",
            "from another node",
            "cannot read Count: it is shorter than its type",
        ):
            self.assertIn(cause, sink.output)

    def test_calls_are_as_documented_also_with_a_peer_that_offers_later_versions(self):
        self.agent("server", "--peers", self.peers("server", "client"), "--key-file", self.key)
        connection = self.shake_hands(later_versions=2)

        def answer_to(request_type, call):
            connection.sendall(frame(1, request_type, struct.pack("<q", 5), call))
            while True:
                size, kind, type_, *rest = struct.unpack("<IIQQQQQ", connection.recv(48, socket.MSG_WAITALL))
                if kind < 16:
                    self.assertEqual(rest, [0, 1 << 32, call, 0])
                    return kind, type_, connection.recv(size, socket.MSG_WAITALL)

        self.assertEqual(
            answer_to(type_id("Add", "{n:i64,}"), 7), (2, type_id("Total", "{n:i64,}"), struct.pack("<q", 5))
        )
        failure = type_id("CallFailure", "{kind:u8,cause:str,host:str,role:str,}")
        place = struct.pack("<II9sI6s", 0, 9, b"127.0.0.1", 6, b"server")
        self.assertEqual(answer_to(type_id("Total", "{n:i64,}"), 8), (3, failure, b"\1" + place))
        self.assertEqual(answer_to(type_id("Add", "{m:i64,}"), 9), (3, failure, b"\2" + place))

    def test_a_peer_whose_clock_was_set_back_is_still_answered(self):
        self.agent("server", "--peers", self.peers("server", "client"), "--key-file", self.key)
        for serial in (2**62, 5):
            connection = self.shake_hands(serial=serial)
            connection.sendall(frame(1, type_id("Add", "{n:i64,}"), struct.pack("<q", 5), 7))
            kinds = (struct.unpack("<4xI40x", connection.recv(48, socket.MSG_WAITALL))[0] for _ in range(9))
            self.assertEqual(next(kind for kind in kinds if kind < 16), 2)
            connection.shutdown(socket.SHUT_WR)
            read_to_end(connection)

    def test_each_life_with_one_storage_has_its_own_random_numbers(self):
        def draw(*words):
            return self.assert_ends(self.agent("gambler", *words), 0).report["metrics"]["drawn"]["sum"]

        lives = [draw("--storage", self.folder / "kept") for _ in range(3)]
        self.assertEqual(len(set(lives)), 3)
        self.assertEqual(draw(), lives[0])

    def test_a_type_that_the_other_program_lacks_is_named_by_its_sender(self):
        peers = self.peers("server", "source")
        server = self.agent("server", "--peers", peers, "--key-file", self.key)
        connection = self.shake_hands()
        connection.sendall(frame(0, 12345) + frame(19, call=type_id("Count", "{n:i64,padding:str,}")))
        self.assertEqual(struct.unpack("<4xI24xQ8x", connection.recv(48, socket.MSG_WAITALL)), (19, 12345))
        server.await_line("drops Count: its program has no such type, or one with other fields")


def frame(kind, type_=0, payload=b"", call=0, sender=1):
    return struct.pack("<IIQQQQQ", len(payload), kind, type_, sender << 32, 0, call, 0) + payload


def type_id(name, schema):
    def folded(text):
        value = 0xCBF29CE484222325
        for byte in text.encode():
            value = (value ^ byte) * 0x100000001B3 % 2**64
        return (value ^ value >> 32) % 2**32

    return folded(name) << 32 | folded(schema)


if __name__ == "__main__":
    unittest.main()
