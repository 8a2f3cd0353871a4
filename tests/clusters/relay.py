"""Passes packets both ways between two new TAP devices, each after a delay.

    relay.py NEAR FAR SECONDS

Not every kernel has netem, which would do the same.
"""
import fcntl
import os
import select
import struct
import sys
import time
from collections import deque

# From <linux/if_tun.h>.
TUNSETIFF, TUNSETOFFLOAD = 0x400454CA, 0x400454D0
IFF_TAP, IFF_NO_PI, IFF_VNET_HDR = 0x2, 0x1000, 0x4000
TUN_F_CSUM, TUN_F_TSO4 = 0x1, 0x2


def open_tap(name: str) -> int:
    tap = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(tap, TUNSETIFF,
                struct.pack("16sH22x", name.encode(), IFF_TAP | IFF_NO_PI | IFF_VNET_HDR))
    # So that a long message comes as one packet, as it would to a network card.
    fcntl.ioctl(tap, TUNSETOFFLOAD, TUN_F_CSUM | TUN_F_TSO4)
    return tap


def relay(near: int, far: int, delay: float) -> None:
    held: deque[tuple[float, int, bytes]] = deque()
    while True:
        patience = max(0, held[0][0] - time.monotonic()) if held else None
        for tap in select.select([near, far], [], [], patience)[0]:
            held.append((time.monotonic() + delay, far if tap == near else near,
                         os.read(tap, 1 << 17)))
        while held and held[0][0] <= time.monotonic():
            _, to, packet = held.popleft()
            try:
                os.write(to, packet)
            except OSError:
                pass  # The device is down, so the packet is lost.


if __name__ == "__main__":
    # The ranks may be spinning on every core, and a packet must not wait for one of them.
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    taps = open_tap(sys.argv[1]), open_tap(sys.argv[2])
    print("ready", flush=True)
    relay(*taps, float(sys.argv[3]))
