import asyncio
import sys

from hil.runtime import portable

ECHO = "import sys; print(len(input()), '\\u0416'); sys.exit('last words')"


def test_a_child_needs_no_subprocesses_of_the_loop(monkeypatch):
    """The loop that MQTT needs has none on Windows."""
    monkeypatch.setattr(asyncio.SelectorEventLoop, "_make_subprocess_transport", None)
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")

    async def converse():
        process = portable.Process([sys.executable, "-c", ECHO])
        process.send(b"x" * 1_000_000 + b"\n")  # more than a pipe holds
        return await process.wait(), await process.stdout.read(), await process.stderr.read()

    assert portable.run(converse()) == (1, "1000000 \u0416\n".encode(), b"last words\n")
