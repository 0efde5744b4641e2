"""delay.py SECONDS FILE ONE OTHER: passes Ethernet frames between two interfaces after a delay, and copies them to a file.

It stands in for netem, which small kernels leave out.
"""
import collections
import select
import socket
import sys
import time

SOL_PACKET, PACKET_VNET_HDR, ETH_P_ALL = 263, 15, 3


def attach(interface: str) -> socket.socket:
    end = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
    # A veth leaves checksums and segmenting for later, and this header says so to the other side.
    end.setsockopt(SOL_PACKET, PACKET_VNET_HDR, 1)
    end.bind((interface, ETH_P_ALL))
    return end


def main() -> None:
    delay_s, ends = float(sys.argv[1]), [attach(name) for name in sys.argv[3:]]
    waiting: collections.deque[tuple[float, socket.socket, bytes]] = collections.deque()
    print("ready", flush=True)
    with open(sys.argv[2], "wb", buffering=0) as copy:
        while True:
            for end in select.select(ends, [], [], max(0, waiting[0][0] - time.monotonic()) if waiting else None)[0]:
                frame = end.recv(1 << 17)
                copy.write(frame)
                waiting.append((time.monotonic() + delay_s, ends[1 - ends.index(end)], frame))
            while waiting and waiting[0][0] <= time.monotonic():
                _, end, frame = waiting.popleft()
                end.send(frame)


main()
