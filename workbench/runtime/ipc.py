"""Messages between processes, pickled in pieces so that a window can answer its user between any two.

The pieces of a message share one pickler. Its parts go first, long lists a slice at a time; the message
itself comes last, and only has to refer to them. Large arrays travel beside the pickle, uncopied.
"""

import io
import pickle
import struct
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from socket import socket

import numpy as np

Message = object  # anything that can be pickled, except None
# Each piece has its size and its kind in front.
_HEADER = struct.Struct("<QB")
_ARRAY, _PART, _LAST = range(3)
_LONG, _SLICE, _LARGE_BYTES = 32, 250, 1 << 14


@dataclass(frozen=True)
class Stage:
    """What a child process is doing now, for the window to show."""

    words: str


@dataclass(frozen=True)
class Failed:
    """A child process's job has ended with an unexpected error. `details` are for the log."""

    details: str


def pack(message: Message) -> Iterator[memoryview]:
    """The pieces of a message. It must not change until the last has been taken."""
    file, arrays = io.BytesIO(), deque[memoryview]()

    def stays_inside(buffer: pickle.PickleBuffer) -> bool:
        if is_large := buffer.raw().nbytes > _LARGE_BYTES:
            arrays.append(buffer.raw())
        return not is_large

    pickler = pickle.Pickler(file, protocol=5, buffer_callback=stays_inside)
    parts = [part for part in _parts(message, {}) if part is not message]
    for part in (*parts, message):
        pickler.dump(part)
        while arrays:
            yield memoryview(_HEADER.pack(arrays[0].nbytes, _ARRAY))
            yield arrays.popleft()
        yield memoryview(_HEADER.pack(file.tell(), _LAST if part is message else _PART) + file.getvalue())
        file.seek(0)
        file.truncate()


def _parts(value: object, seen: dict[int, object]) -> Iterator[object]:
    if id(value) in seen:
        return
    seen[id(value)] = value
    if isinstance(value, list | tuple) and len(value) > _LONG:
        yield from (value[first : first + _SLICE] for first in range(0, len(value), _SLICE))
    elif isinstance(value, dict) and len(value) > _LONG:
        yield value
    elif isinstance(value, list | tuple | dict):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _parts(inner, seen)
    elif type(value).__module__.startswith("netlander."):
        state = value.__getstate__()
        for inner in state.values() if isinstance(state, dict) else (state,):
            yield from _parts(inner, seen)
        if isinstance(state, dict):
            yield value


class Unpacker:
    """Reads messages from a socket a piece at a time, so that the window can handle events in between."""

    def __init__(self, source: socket) -> None:
        self._source, self._file, self._arrays = source, io.BytesIO(), deque[memoryview]()
        self._unpickler: pickle.Unpickler | None = None
        self._piece = self._unread = memoryview(bytearray(_HEADER.size))
        self._kind: int | None = None

    def step(self) -> Message | None:
        """Read once, and unpickle one piece at most. Gives a message when it is whole."""
        if not (count := self._source.recv_into(self._unread)):
            raise EOFError
        self._unread = self._unread[count:]
        if self._unread:
            return None
        piece, kind = self._piece, self._kind
        if kind is None:
            self._expect(*_HEADER.unpack(piece))
            return None
        self._expect(_HEADER.size, None)
        if kind == _ARRAY:
            self._arrays.append(piece)
            return None
        self._file.seek(0)
        self._file.truncate(self._file.write(piece))
        self._file.seek(0)
        unpickler = self._unpickler or pickle.Unpickler(self._file, buffers=iter(self._arrays.popleft, None))
        self._unpickler = unpickler if kind == _PART else None
        part: Message = unpickler.load()
        return part if kind == _LAST else None

    def _expect(self, size: int, kind: int | None) -> None:
        self._piece = self._unread = np.empty(size, np.uint8).data
        self._kind = kind


def send(target: socket, message: Message) -> None:
    """Send a whole message, and wait until it has gone. The window never calls this, nor `receive`."""
    for piece in pack(message):
        target.sendall(piece)


def receive(source: socket) -> Message:
    unpacker = Unpacker(source)
    while (message := unpacker.step()) is None:
        pass
    return message
