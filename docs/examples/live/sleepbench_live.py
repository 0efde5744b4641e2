"""Speaks SleepBench's live protocol on standard input and output, with the standard library alone.

    with Live() as live:
        piezo = live.find("piezo", "left")
        for step in live:
            ...  # step.samples[piezo] holds the floats of this step, of which the lost ones are NaN
            live.row("vitals", start_s=0, heart_rate_bpm=61.5)

Each step is answered, with the rows given since, when the loop asks for the next. Inside the `with`, print() goes to standard error.
"""

from __future__ import annotations

import json
import sys
from array import array
from typing import Any, Iterator, NamedTuple

FLOAT_BYTES = 4


class Channel(NamedTuple):
    sensor: str
    name: str
    unit: str
    rate_hz: float


class Step(NamedTuple):
    time_s: float  # Its end.
    samples: list[array[float]]  # For each channel.


class ProtocolError(Exception):
    """The input is cut short, or is not the live protocol."""


class Live:
    def __init__(self) -> None:
        self._input, self._output, self._stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stdout
        self._rows: list[str] = []
        first = _parse(self._input.readline(), "channels")
        self.start: str | None = first.get("start")
        self.side: str | None = first.get("side")
        self.channels = [Channel(one["sensor"], one["name"], one["unit"], one["rate_hz"]) for one in first["channels"]]

    def find(self, sensor: str, name: str | None = None) -> int:
        """The index of a sensor's channel of that name, or else of its first."""
        for index, channel in enumerate(self.channels):
            if channel.sensor == sensor and name in (None, channel.name):
                return index
        there = ", ".join(f"{channel.sensor}.{channel.name}" for channel in self.channels)
        raise LookupError(f"the recording has no channel {sensor}.{name or '*'}, only {there}")

    def row(self, table: str, **cells: float | str | None) -> None:
        """Adds a row of a findings table to the answer. None and NaN are no estimate, and NumPy's numbers will do."""
        known = {column: cell if cell == cell else None for column, cell in cells.items()}
        self._rows.append(json.dumps({"table": table, **known}, allow_nan=False, default=float))

    def __iter__(self) -> Iterator[Step]:
        while line := self._input.readline():
            head = _parse(line, "time_s", "counts")
            if len(head["counts"]) != len(self.channels):
                raise ProtocolError(f"the step at {head['time_s']} s has {len(head['counts'])} counts, expected {len(self.channels)}")
            yield Step(head["time_s"], [self._read(count) for count in head["counts"]])
            self._answer()

    def __enter__(self) -> Live:
        sys.stdout = sys.stderr
        return self

    def __exit__(self, error: object, *_: object) -> None:
        """Sends the rows that were given after the last step."""
        sys.stdout = self._stdout
        if error is None and self._rows:
            self._answer()

    def _read(self, count: int) -> array[float]:
        data = self._input.read(FLOAT_BYTES * count)
        if len(data) != FLOAT_BYTES * count:
            raise ProtocolError(f"the input is cut short: found {len(data)} bytes of samples, expected {FLOAT_BYTES * count}")
        samples = array("f", data)
        if sys.byteorder == "big":
            samples.byteswap()
        return samples

    def _answer(self) -> None:
        self._output.write(f"[{', '.join(self._rows)}]\n".encode())
        self._output.flush()
        self._rows.clear()


def _parse(line: bytes, *keys: str) -> dict[str, Any]:
    try:
        found = json.loads(line)
    except ValueError:
        found = None
    if not isinstance(found, dict) or any(key not in found for key in keys):
        raise ProtocolError(f"found {line[:60]!r}, expected a line of JSON with {' and '.join(keys)}. Is the detector marked 'live: true'?")
    return found
