"""Plays one side of each release's recorded exchange to today's program, which must say what the other did.

Only these may differ: a hello's count of later versions, its digest (of the ports) and its random bytes; the
proofs, which follow from them; the numbers of opens and calls, which come from a clock; and when acks are sent.
"""
import platform
import socket
import unittest
from collections import deque

import wire
from corrections import corrected_wire_result
from releases import Case, for_each_release, read_json


class Recording:
    def __init__(self, release):
        stored = read_json(release.stored / "wire.json")
        self.ports, self.results = stored["ports"], stored["results"]
        said = [(side, what, bytes.fromhex(data)) for side, what, data in map(str.split, stored["said"])]
        self.hellos = {side: data for side, what, data in said if what == "hello"}
        self.proofs = {side: data for side, what, data in said if what == "proof"}
        self.frames = [(side, wire.Frame.parse(data)) for side, what, data in said if what.startswith("kind")]


class Listener:
    """Reads today's side, and keeps its acks apart from the frames whose order is fixed."""

    def __init__(self, connection):
        self.connection = connection
        self.frames = deque()
        self.acks = []

    def read(self):
        if frame := wire.read_frame(self.connection):
            (self.acks if frame.kind == wire.ACK else self.frames).append(frame)
        return frame

    def await_like(self, recorded):
        is_ack = recorded.kind == wire.ACK
        while not (self.acks and self.acks[-1].call >= recorded.call if is_ack else self.frames):
            if not self.read():
                raise AssertionError(f"the connection ends before {recorded}")
        return self.acks[-1] if is_ack else self.frames.popleft()


@unittest.skipUnless(platform.machine() == "x86_64", "payloads are in the sender's layout")
class Wire(Case):
    def shake_hands(self, connection, recording, side, digest):
        """`side` is today's."""
        played = wire.SIDES[side == "answerer"]
        hellos = {played: recording.hellos[played][:16] + digest + recording.hellos[played][32:]}
        if played == "dialler":
            connection.sendall(hellos[played])
        hello = hellos[side] = wire.read(connection, 64)
        recorded = recording.hellos[side]
        self.assertEqual(hello[:32], recorded[:7] + hello[7:8] + recorded[8:16] + digest)
        connection.sendall(hellos[played] * (played == "answerer") + wire.proof(hellos, played))
        self.assertEqual(wire.read(connection, 32), wire.proof(hellos, side))

    def play_frames(self, connection, recording, side):
        today = Listener(connection)
        calls = {}
        for speaker, recorded in recording.frames:
            if speaker != side:
                if recorded.kind in (wire.REPLY, wire.FAILURE):
                    recorded = recorded._replace(call=calls[recorded.call])
                connection.sendall(bytes(recorded))
                continue
            frame = today.await_like(recorded)
            if recorded.kind == wire.REQUEST:
                calls[recorded.call] = frame.call
            if recorded.kind in (wire.REQUEST, wire.OPEN, wire.ACK):
                recorded = recorded._replace(call=frame.call)
            self.assertEqual(frame, recorded)
        connection.shutdown(socket.SHUT_WR)
        while today.read():
            self.assertFalse(today.frames)
        self.assertFalse(today.frames)
        packets = [frame for speaker, frame in recording.frames if speaker != side and frame.kind < wire.OPEN]
        self.assertEqual(today.acks[-1].call, len(packets))

    def play(self, release, side, ports, connect):
        recording = Recording(release)
        with wire.started(release, side, ports) as process:
            with connect(process) as connection:
                self.shake_hands(connection, recording, side, wire.roster_digest(release, ports))
                self.play_frames(connection, recording, side)
            expected = corrected_wire_result(release.version, side, recording.results[side])
            self.assertEqual(wire.result(release, side, process), expected)

    @for_each_release
    def test_digests_and_proofs_are_made_here_as_the_release_made_them(self, release):
        recording = Recording(release)
        for side in wire.SIDES:
            self.assertEqual(recording.hellos[side][16:32], wire.roster_digest(release, recording.ports))
            self.assertEqual(recording.proofs[side], wire.proof(recording.hellos, side))

    @for_each_release
    def test_today_answers_the_release(self, release):
        with wire.reserved_port() as port, wire.reserved_port() as unused:
            self.play(release, "answerer", [port, unused], lambda process: wire.dial(port, process))

    @for_each_release
    def test_today_dials_the_release(self, release):
        with socket.create_server(("127.0.0.1", 0)) as listener, wire.reserved_port() as port:
            self.play(release, "dialler", [listener.getsockname()[1], port], lambda _: wire.accept(listener))


if __name__ == "__main__":
    unittest.main()
