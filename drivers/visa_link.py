"""A link through pyvisa: a vendor's VISA if one is installed, or else pyvisa-py."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyvisa

from drivers.base import InstrumentError
from drivers.link import Link, LinkError, LinkTimeout


class VisaLink(Link):
    def __init__(self, address: str, backend: str = "", timeout_s: float = 5.0) -> None:
        self.address = address
        self._backend = backend
        self._timeout_s = timeout_s
        # Sockets and serial lines are streams. VXI-11, USB and GPIB carry messages, each to be read whole.
        self._is_stream = address.upper().endswith("::SOCKET") or address.upper().startswith("ASRL")
        self._resource: Any = None
        self._unread = b""

    def open(self) -> None:
        try:
            manager = pyvisa.ResourceManager(self._backend)
        except (OSError, ValueError) as error:
            raise InstrumentError(f'VISA backend {self._backend!r} cannot be loaded; try "@py"') from error
        try:
            self._resource = manager.open_resource(self.address, open_timeout=int(self._timeout_s * 1000))
            self._resource.read_termination = "\n" if self._is_stream else None
        except Exception as error:  # pyvisa-py raises bare Exception for an unreachable host
            reason = " ".join(str(error).split()) or type(error).__name__
            raise LinkError(f"cannot open {self.address} ({reason})") from error
        self._unread = b""

    def close(self) -> None:
        # Never clear(): on a socket whose peer has gone it spins for ever.
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(pyvisa.Error, OSError):
                resource.close()

    def write(self, data: bytes) -> None:
        with self._exchange(self._timeout_s):
            for message in [data] if self._is_stream else data.splitlines(keepends=True):
                self._resource.write_raw(message)

    def read_line(self, timeout_s: float) -> bytes:
        with self._exchange(timeout_s):
            data = self._unread or bytes(self._resource.read_raw())
        line, end, self._unread = data.partition(b"\n")
        if self._is_stream and not end:
            raise LinkTimeout(f"{self.address} sent half a line")
        return line + b"\n"

    def read_exactly(self, count: int, timeout_s: float) -> bytes:
        with self._exchange(timeout_s):
            if self._is_stream:
                return bytes(self._resource.read_bytes(count))
            data = self._unread or bytes(self._resource.read_raw())
        if len(data) < count:
            raise LinkError(f"{self.address} cut a block short")
        self._unread = data[count:]
        return data[:count]

    @contextmanager
    def _exchange(self, timeout_s: float) -> Iterator[None]:
        if self._resource is None:
            raise LinkError(f"{self.address} is not connected")
        try:
            self._resource.timeout = max(int(timeout_s * 1000), 1)
            yield
        except pyvisa.VisaIOError as error:
            if error.error_code == pyvisa.constants.StatusCode.error_timeout:
                raise LinkTimeout(
                    f"no complete reply from {self.address} within {timeout_s:.3g} s"
                ) from error
            raise LinkError(f"{self.address}: {error.description}") from error
        except ConnectionRefusedError as error:
            raise LinkError(f"{self.address} refused the connection") from error
        except (OSError, EOFError, pyvisa.Error) as error:
            raise LinkError(f"the connection to {self.address} broke ({error})") from error
