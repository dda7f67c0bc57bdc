"""A bench's analyser and rotator, served for any client on this machine."""

from typing import Self

from sim.analyser_device import AnalyserDevice
from sim.analyser_models import MODELS
from sim.bench import Bench
from sim.faults import Faults
from sim.rotator_devices import CONTROLLERS
from sim.wire import LOOPBACK, WireServer


class BenchServer:
    """Serves from creation until `close`. A port of 0 takes any free one."""

    def __init__(
        self,
        bench: Bench,
        *,
        analyser: str = "fieldfox",
        rotator: str = "rr",
        faults: Faults | None = None,
        pty: bool = False,
        analyser_port: int = 0,
        rotator_port: int = 0,
    ) -> None:
        self.bench = bench
        self.faults = faults or Faults()
        self.analyser = AnalyserDevice(bench, MODELS[analyser], self.faults)
        controller = CONTROLLERS[rotator](bench, self.faults)
        self._wire = wire = WireServer(bench.clock)
        try:
            port = wire.listen(self.analyser, analyser_port, refuse=self.faults.strikes("refused"))
            self.analyser_address = f"TCPIP0::{LOOPBACK}::{port}::SOCKET"
            self.rotator_url = f"socket://{LOOPBACK}:{wire.listen(controller, rotator_port)}"
            self.rotator_pty = wire.open_pty(controller) if pty else None
        except OSError:
            wire.close()
            raise
        wire.start()

    def close(self) -> None:
        self._wire.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
