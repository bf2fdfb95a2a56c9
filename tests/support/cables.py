"""What links run over in tests: a null-modem cable of two ptys, and a secured Mosquitto."""

import asyncio
import contextlib
import datetime
import ipaddress
import os
import pwd
import shutil
import signal
import tty
from asyncio.subprocess import DEVNULL

import psutil
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from hil.runtime.processes import free_port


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


class Mosquitto:
    """`async with Mosquitto(folder) as broker`: with TLS and a password, unless told otherwise.

    `broker.url("prefix")` serves for a link, and `broker.url()` for a rig's bus.
    """

    USER = "bench"
    PASSWORD = "s3cret-of-the-bench"

    def __init__(self, folder, *, is_secured=True, needs_certificate=False):
        self.port = free_port()
        self.ca = folder / "ca.pem"
        self.cert, self.key = folder / "client.pem", folder / "client.key"
        self._folder = folder
        self._is_secured = is_secured
        self._needs_certificate = needs_certificate
        self._process = None

    def url(self, prefix="", *, password=PASSWORD):
        if not self._is_secured:
            return f"mqtt://127.0.0.1:{self.port}/{prefix}"
        url = f"mqtts://{self.USER}:{password}@127.0.0.1:{self.port}/{prefix}?ca={self.ca}"
        return url + (f"&cert={self.cert}&key={self.key}" if self._needs_certificate else "")

    async def __aenter__(self):
        lines = [
            f"user {pwd.getpwuid(os.getuid()).pw_name}",  # or it cannot read the test's folder
            "set_tcp_nodelay true",
            f"listener {self.port} 127.0.0.1",
            *(await self._secure() if self._is_secured else ["allow_anonymous true"]),
        ]
        (self._folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        await self.start()
        return self

    async def __aexit__(self, *_):
        await self.kill()

    async def start(self):
        """Also after `kill`, on the same port."""
        self._process = await _spawn("mosquitto", "-c", self._folder / "mosquitto.conf")
        async with asyncio.timeout(30):
            while not self._is_listening():
                assert self._process.returncode is None, "Mosquitto did not start"
                await asyncio.sleep(0.01)

    async def kill(self):
        with contextlib.suppress(ProcessLookupError):
            self._process.kill()
        await self._process.wait()

    def stall(self):
        """Its connections stay open, and nothing answers until `resume`."""
        self._process.send_signal(signal.SIGSTOP)

    def resume(self):
        self._process.send_signal(signal.SIGCONT)

    def _is_listening(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            connections = psutil.Process(self._process.pid).net_connections()
            return any(each.status == psutil.CONN_LISTEN for each in connections)

    async def _secure(self):
        folder = self._folder
        authority = make_certificate(folder, "ca")
        make_certificate(folder, "server", authority)
        make_certificate(folder, "client", authority)
        passwords = folder / "passwords"
        maker = await _spawn("mosquitto_passwd", "-c", "-b", passwords, self.USER, self.PASSWORD)
        assert await maker.wait() == 0
        return [
            f"password_file {passwords}",
            f"cafile {self.ca}",
            f"certfile {folder / 'server.pem'}",
            f"keyfile {folder / 'server.key'}",
            f"require_certificate {str(self._needs_certificate).lower()}",
        ]


def make_certificate(folder, name, authority=None):
    """Writes NAME.pem and NAME.key, for 127.0.0.1. Without an authority, it is one."""
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    issuer, signer = authority or (subject, key)
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    host = x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
    builder = x509.CertificateBuilder(
        issuer, subject, key.public_key(), x509.random_serial_number(), now - day, now + day
    )
    for extension, is_critical in [
        (x509.BasicConstraints(ca=not authority, path_length=None), True),
        (x509.KeyUsage(True, False, False, False, False, not authority, False, False, False), True),
        (x509.SubjectAlternativeName([host]), False),
        (x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False),
        (x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), False),
    ]:
        builder = builder.add_extension(extension, is_critical)
    pem = serialization.Encoding.PEM
    (folder / f"{name}.pem").write_bytes(builder.sign(signer, hashes.SHA256()).public_bytes(pem))
    (folder / f"{name}.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return subject, key


async def _spawn(name, *args):
    search = os.environ["PATH"] + os.pathsep + "/usr/sbin"
    program = shutil.which(name, path=search) or pytest.skip("Mosquitto is not installed")
    return await asyncio.create_subprocess_exec(program, *args, stderr=DEVNULL)
