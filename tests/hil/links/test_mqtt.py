import asyncio

import aiomqtt
import pytest

from hil.links import mqtt
from hil.links.link import Chunk, LinkError
from hil.links.registry import link_for
from hil.runtime.processes import free_port
from tests.hil.links.ends import PATIENCE_S, Ends, failure_to_open, loss_of, receive
from tests.support.cables import Mosquitto, make_certificate


async def bus_failure(url):
    with pytest.raises(LinkError) as caught:
        async with mqtt.connect(mqtt.Address.parse(url), ["topic"]):
            pass
    return caught.value


async def test_topics_name_direction_and_channel_and_retained_messages_never_arrive(tmp_path):
    async with (
        Mosquitto(tmp_path, is_secured=False) as broker,
        aiomqtt.Client("127.0.0.1", broker.port) as device,
    ):
        await device.publish("rig/dmi/from-device/press", b"stale", qos=1, retain=True)
        await device.subscribe("rig/dmi/to-device/#")
        async with link_for(broker.url("rig/dmi")) as link:
            for channel in ("press", 7, "007"):
                await device.publish(f"rig/dmi/from-device/{channel}", b"fresh")
                assert await receive(link) == Chunk(b"fresh", channel)
            link.send(Chunk(b"no such topic", "#"))
            link.send(Chunk(b"80", "speed"))
            message = await asyncio.wait_for(anext(device.messages), PATIENCE_S)
            assert (message.topic.value, message.payload) == ("rig/dmi/to-device/speed", b"80")
            assert link.dropped == 1


async def test_a_quiet_broker_is_kept_and_a_frozen_one_is_lost(tmp_path):
    async with Mosquitto(tmp_path, is_secured=False) as broker, link_for(broker.url()) as link:
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(link.receive(), 1.1)
        broker.stall()
        assert "was lost: the broker does not answer" in str(await loss_of(link))


async def test_a_certificate_and_a_password_from_the_environment_let_us_in(tmp_path, monkeypatch):
    async with Mosquitto(tmp_path, needs_certificate=True) as broker:
        monkeypatch.setenv("RIG_PASSWORD", broker.PASSWORD)
        url = broker.url().replace(f":{broker.PASSWORD}", "") + "&password_env=RIG_PASSWORD"
        async with Ends(url) as ends:
            ends.bench.send(Chunk(b"in"))
            assert await receive(ends.device) == Chunk(b"in")


@pytest.mark.parametrize("failure_of", [failure_to_open, bus_failure])
async def test_each_refusal_says_what_to_do_and_holds_no_secret(tmp_path, failure_of, caplog):
    make_certificate(tmp_path, "stranger")
    async with Mosquitto(tmp_path, needs_certificate=True) as broker:
        url, login = broker.url(), f"{broker.USER}:{broker.PASSWORD}@"
        lasting = {
            broker.url(password="s3cret-but-wrong"): "refused the user name or the password",
            url.replace(login, ""): "asks for a password",
            url.replace(login, "me@") + "&password_env=NOT_SET": "is not set",
            url.replace("ca.pem", "stranger.pem"): "its certificate is not trusted",
            url.replace("127.0.0.1", "localhost"): "its certificate is not trusted",
            url.replace("ca.pem", "absent.pem"): "absent.pem cannot be read",
            url.replace("client.key", "stranger.key"): "the certificate's own key",
            url.replace("client.", "stranger."): "refused our certificate",
            url.partition("&cert")[0]: "refused our certificate",
        }
        passing = {
            f"mqtt://{login}127.0.0.1:{broker.port}": "whether it needs mqtts://",
            f"mqtt://{login}127.0.0.1:{free_port()}": "start the server",
        }
        for bad_url, advice in (lasting | passing).items():
            error = await failure_of(bad_url)
            assert "cannot be reached: " in str(error)
            assert advice in str(error)
            assert error.is_lasting == (bad_url in lasting)
            assert "s3cret" not in str(error)
    assert not caplog.records


async def test_the_bus_runs_over_tls_and_says_when_its_broker_is_lost(tmp_path):
    async def listen_to_the_end(bus):
        await bus.send("topic", b"hello")
        async for message in bus.received():
            assert message == ("topic", b"hello")
            await broker.kill()

    async with Mosquitto(tmp_path) as broker, asyncio.timeout(PATIENCE_S):
        with pytest.raises(LinkError, match=f"the broker at 127.0.0.1:{broker.port} was lost"):
            async with mqtt.connect(mqtt.Address.parse(broker.url()), ["topic"]) as bus:
                await listen_to_the_end(bus)
