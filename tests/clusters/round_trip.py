"""Measures the round trip of one byte over TCP. Both ends spin while they wait, as ranks do.

    round_trip.py echo ADDRESS     on the host that has the address; prints a line when ready
    round_trip.py time ADDRESS     on another; prints the median, in seconds
"""
import socket
import statistics
import sys
import time

PORT = 7000


def receive(peer: socket.socket) -> bytes:
    while True:
        try:
            return peer.recv(1, socket.MSG_DONTWAIT)
        except BlockingIOError:
            pass


def echo(address: str) -> None:
    with socket.create_server((address, PORT)) as server:
        print("ready", flush=True)
        with server.accept()[0] as peer:
            while byte := receive(peer):
                peer.send(byte)


def measure(address: str) -> float:
    trips = []
    with socket.create_connection((address, PORT)) as peer:
        end = time.perf_counter() + 0.3
        while (start := time.perf_counter()) < end:
            peer.send(b"x")
            receive(peer)
            trips.append(time.perf_counter() - start)
    return statistics.median(trips)


if __name__ == "__main__":
    if sys.argv[1] == "echo":
        echo(sys.argv[2])
    else:
        print(measure(sys.argv[2]))
