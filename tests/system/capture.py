"""Records the packets of the network namespace that it is started in, and prints them when its input ends."""
import contextlib
import socket
import sys

EVERY_PROTOCOL = 3
SO_RCVBUFFORCE = 33

with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(EVERY_PROTOCOL)) as tap:
    tap.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 256 << 20)
    print("ready", flush=True)
    sys.stdin.read()
    with contextlib.suppress(BlockingIOError):
        while True:
            sys.stdout.buffer.write(tap.recv(1 << 17, socket.MSG_DONTWAIT))
