"""A process that works for the window. The window never waits for it, nor long for one of its messages."""

import itertools
import multiprocessing
import socket
from collections.abc import Callable, Iterator

from PySide6.QtCore import QObject, QSocketNotifier, QTimer, Signal

from netlander.workbench.runtime.ipc import Message, Unpacker, pack

CONTEXT = multiprocessing.get_context("spawn")


class ChildProcess(QObject):
    """`serve` is called with its end of a socket, and then the `arguments`, which should be small.

    Each turn of the event loop moves one piece of a message. `lost` gives the system's reason, if any.
    """

    received = Signal(object)
    lost = Signal(str)

    def __init__(self, parent: QObject, serve: Callable[..., None], *arguments: object) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = CONTEXT.Process(target=serve, args=(theirs, *arguments), daemon=True)
            self._process.start()
        super().__init__(parent)
        self._socket.setblocking(False)
        self._unpacker = Unpacker(self._socket)
        self._pieces: Iterator[memoryview] = iter(())
        self._unsent, self._is_held = memoryview(b""), False
        self._readable = QSocketNotifier(self._socket.fileno(), QSocketNotifier.Type.Read, self)
        self._writable = QSocketNotifier(self._socket.fileno(), QSocketNotifier.Type.Write, self)
        self._readable.activated.connect(self._read)
        self._writable.activated.connect(self._write)
        self._arrived: Message | None = None
        # Showing a message takes most of a frame, so it gets a turn of its own.
        self._delivery = QTimer(self, singleShot=True, interval=1)
        self._delivery.timeout.connect(self._deliver)

    def send(self, message: Message) -> None:
        """It is pickled over the next few turns, and must not change meanwhile."""
        self._pieces = itertools.chain(self._pieces, pack(message))
        self.hold(False)

    def hold(self, is_held: bool) -> None:
        """Pickling takes time from the window, so messages that are not needed now can be held up."""
        self._is_held = is_held
        self._writable.setEnabled(not is_held)
        self._readable.setEnabled(not is_held and not self._delivery.isActive())

    def end(self) -> None:
        """A large process takes a while to die, so `multiprocessing` is left to reap it later."""
        self._readable.setEnabled(False)
        self._writable.setEnabled(False)
        self._delivery.stop()
        self._process.kill()
        self._socket.close()
        self.deleteLater()

    def _read(self) -> None:
        try:
            message = self._unpacker.step()
        except BlockingIOError:
            return
        except (EOFError, OSError) as error:
            self._readable.setEnabled(False)
            self.lost.emit(str(error))
            return
        if message is not None:
            self._arrived = message
            self._readable.setEnabled(False)
            self._delivery.start()

    def _deliver(self) -> None:
        message, self._arrived = self._arrived, None
        self._readable.setEnabled(not self._is_held)
        self.received.emit(message)

    def _write(self) -> None:
        self._unsent = self._unsent or next(self._pieces, self._unsent)
        if not self._unsent:
            self._pieces = iter(())
            self._writable.setEnabled(False)
            return
        try:
            self._unsent = self._unsent[self._socket.send(self._unsent) :]
        except BlockingIOError:
            pass
        except OSError:
            # The process is gone. Its last messages can still be read, and then `_read` reports the loss.
            self._writable.setEnabled(False)
