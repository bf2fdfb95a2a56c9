"""What links run over in tests: a null-modem cable of two ptys, and a secured Mosquitto."""

import asyncio
import os
import tty


class NullModem:
    """`async with NullModem(folder) as cable`: the ports are `cable.bench` and `cable.device`.

    The running loop carries the bytes. A port that nobody reads stalls its sender.
    """

    def __init__(self, folder, name="tty"):
        self.bench = folder / f"{name}-bench"
        self.device = folder / f"{name}-device"
        self._masters, self._slaves = [], []

    async def __aenter__(self):
        self.plug_in()
        return self

    async def __aexit__(self, *_):
        self.unplug()

    def plug_in(self):
        """The paths stay the same, and the ptys behind them are new."""
        for path in (self.bench, self.device):
            master, slave = os.openpty()
            tty.setraw(slave)
            os.set_blocking(master, False)
            path.symlink_to(os.ttyname(slave))
            self._masters.append(master)
            self._slaves.append(slave)  # held, so that a port's close does not hang the line up
        self.resume()

    def unplug(self):
        self.stall()
        for descriptor in self._masters + self._slaves:
            os.close(descriptor)
        self._masters, self._slaves = [], []
        self.bench.unlink(missing_ok=True)
        self.device.unlink(missing_ok=True)

    def stall(self):
        """Nothing passes until `resume`."""
        for master in self._masters:
            asyncio.get_running_loop().remove_reader(master)
            asyncio.get_running_loop().remove_writer(master)

    def resume(self):
        for source, sink in zip(self._masters, self._masters[::-1], strict=True):
            asyncio.get_running_loop().add_reader(source, self._carry, source, sink)

    def inject(self, data, *, to):
        """Noise on the line, towards `cable.bench` or `cable.device`."""
        os.write(self._masters[to == self.device], data)

    def _carry(self, source, sink, held=b""):
        loop = asyncio.get_running_loop()
        data = held or os.read(source, 4096)
        try:
            rest = data[os.write(sink, data) :]
        except BlockingIOError:
            rest = data
        if rest:
            loop.remove_reader(source)
            loop.add_writer(sink, self._carry, source, sink, rest)
        elif held:
            loop.remove_writer(sink)
            loop.add_reader(source, self._carry, source, sink)
