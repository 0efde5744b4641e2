"""A host that follows only the start-up in docs/protocol.md, and shares no code with SleepBench: plain_host.py PORT SECONDS.

It prints the pairs that it got for each second of the board's counter, and how far that counter ran from this machine's clock.
"""

import binascii
import json
import os
import select
import struct
import sys
import termios
import time
import tty


class Port:
    def __init__(self, path, speed):
        self.file = os.open(path, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(self.file)
        settings = termios.tcgetattr(self.file)
        settings[4] = settings[5] = speed
        termios.tcsetattr(self.file, termios.TCSANOW, settings)
        self.held = b""

    def send(self, payload):
        os.write(self.file, bytes([0x7E, len(payload)]) + payload + struct.pack(">H", binascii.crc_hqx(payload, 0x1D0F)))

    def receive(self, wait_s):
        while True:
            self.held = self.held[self.held.index(0x7E):] if 0x7E in self.held else b""
            if len(self.held) < 2 or len(self.held) < self.held[1] + 4:
                if not select.select([self.file], [], [], wait_s)[0]:
                    return None
                self.held += os.read(self.file, 4096)
                continue
            end = self.held[1] + 2
            payload = self.held[2:end]
            if payload and self.held[end:end + 2] == struct.pack(">H", binascii.crc_hqx(payload, 0x1D0F)):
                self.held = self.held[end + 2:]
                return payload
            self.held = self.held[1:]

    def ask(self, request, is_answer, wait_s=0.8):
        for _ in range(12):
            self.send(bytes.fromhex(request))
            deadline = time.monotonic() + wait_s
            while time.monotonic() < deadline:
                payload = self.receive(0.05)
                if payload and is_answer(payload):
                    return payload
        sys.exit(f"no answer to {request}")


def main(path, seconds):
    port = Port(path, termios.B38400)
    port.ask("01", lambda payload: payload == b"\x81\x00B", 0.5)
    port.ask("10", lambda payload: payload[0] == 0x90, 5)
    os.close(port.file)
    port = Port(path, termios.B115200)
    for request in ("02", "2E", "2B01900190", "28"):
        port.ask(request, lambda payload: payload[0] == int(request[:2], 16) + 0x80)
    port.ask("21000003E8", lambda payload: payload[0] == 0x32 and payload[2:6] == struct.pack(">I", 1000))
    packets, asked_s = [], 0
    while len(packets) < 2 or packets[-1][1] - packets[0][1] < seconds:
        if time.monotonic() > asked_s + 4:
            asked_s = time.monotonic()
            port.send(b"\x01")
            port.send(b"\x2F\xFF")
        payload = port.receive(5) or sys.exit("five seconds without a frame")
        if payload[0] == 0x32:
            packets.append((time.monotonic(), struct.unpack(">I", payload[6:10])[0] / 1000, (len(payload) - 14) // 4))
    quarter = len(packets) // 4
    first, last = (min(part, key=lambda one: one[0] - one[1]) for part in (packets[:quarter], packets[-quarter:]))
    pairs_per_s = sum(one[2] for one in packets[:-1]) / (packets[-1][1] - packets[0][1])
    clock_error_percent = 100 * ((last[1] - first[1]) / (last[0] - first[0]) - 1)
    print(json.dumps({"pairs_per_s": round(pairs_per_s, 3), "clock_error_percent": clock_error_percent}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
