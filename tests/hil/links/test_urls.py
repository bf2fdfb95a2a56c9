import contextlib
import re

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.links.link import Medium
from hil.links.mqtt import Address
from hil.links.registry import link_for


@pytest.mark.parametrize(
    ("url", "medium"),
    [
        ("serial://COM3", Medium.STREAM),
        (" SERIAL:///dev/ttyUSB0?baud=9600&parity=Even&stop_bits=2&flow=rtscts ", Medium.STREAM),
        ("serial:rfc2217://localhost:4000?baud=9600&ign_set_control", Medium.STREAM),
        ("tcp://[::1]:5000/", Medium.STREAM),
        ("tcp://:5000?listen=true&sockets=10", Medium.STREAM),
        ("loopback:", Medium.MESSAGES),
        ("mqtts://localhost:8883", Medium.MESSAGES),
        ("can://pcan/PCAN_USBBUS1?bitrate=250000&auto_reset=true", Medium.CAN),
        ("can://socketcan/can0?fd=true", Medium.CAN_FD),
    ],
)
def test_a_good_url_gives_its_medium(url, medium):
    link = link_for(url)
    assert (link.medium, str(link)) == (medium, url.strip())


@pytest.mark.parametrize(
    ("url", "text"),
    [
        ("serial://", "name the port"),
        ("serial://dev/ttyUSB0", "three slashes: serial:///dev/ttyUSB0"),
        ("serial://COM3?baudrate=9600", "options: baud, data_bits, parity, stop_bits, flow"),
        ("serial://COM3?baud=fast", "baud must be a whole number"),
        ("serial://COM3?baud=300&baud=600", "'baud' is given twice"),
        ("serial://COM3?parity=yes", "one of none, even, odd, mark, space"),
        ("serial:telnet://localhost:23", "not among pyserial's URLs"),
        ("serial:socket://localhost", "followed by a port"),
        ("tcp://localhost:70000", "followed by a port"),
        ("tcp://:5000", "add ?listen"),
        ("tcp://[::1:5000", "neither a name nor an address"),
        ("tcp://localhost:5000?server", "options: listen, sockets"),
        ("tcp://localhost:65535?sockets=2", "from 1 to 1"),
        ("loopback://a?b=c", "there are none"),
        ("can://can0", "can://INTERFACE/CHANNEL"),
        ("can://peak/0", "pcan"),
        ("can://slcan/dev/ttyACM0", "can://slcan//dev/ttyACM0"),
        ("can://socketcan/can0?baud=500000", "options: bitrate, fd"),
        ("can://virtual/x?bitrate=500k", "bitrate must be a whole number"),
        ("can://virtual/x?data_bitrate=2000000", "needs fd=true"),
        ("can://virtual/x?isotp_ids=0x700", "two identifiers"),
        ("can://virtual/x?isotp_ids=7,7", "two identifiers"),
        ("mqtt://localhost/a/+", "may not hold + or #"),
        ("mqtt://localhost?ca=ca.pem", "need mqtts://"),
        ("mqtts://localhost?key=a.key", "key needs cert"),
        ("mqtt://localhost?password_env=P", "needs a user name"),
        ("mqtt://me:hunter2@localhost?password_env=P", "not both"),
        ("mqtt://me@localhost?password=hunter2", "options: ca, cert, key, password_env"),
        ("mqtt://me:hunter2", "followed by a port"),
        ("mqtt://me:a/hunter2@localhost", "%2F"),
        ("mqtt://me:a?hunter2@localhost", "%3F"),
        ("tcp://me:hunter2@localhost:5000", "no user name"),
    ],
)
def test_a_bad_url_says_what_is_wrong_and_keeps_its_secret(url, text):
    with pytest.raises(ValueError, match=re.escape(text)) as caught:
        link_for(url)
    assert "hunter2" not in str(caught.value)


@given(
    st.sampled_from(["serial:", "tcp://", "can://virtual/", "mqtts://"]),
    st.lists(st.sampled_from([*":/?&=@[]%#.0a²\0 ", "listen", "baud", "ca", "socket://"])),
)
def test_any_url_is_taken_or_refused(scheme, pieces):
    with contextlib.suppress(ValueError):
        link_for(scheme + "".join(pieces))


def test_an_address_carries_its_password_to_a_node_and_never_shows_it():
    url = "mqtts://me:hunter2%2F@#:@broker.example/rig/dmi?ca=a@b/ca.pem"
    address = msgspec.json.decode(msgspec.json.encode(Address.parse(url)), type=Address)
    assert (address.user, address.password, address.ca) == ("me", "hunter2/@#:", "a@b/ca.pem")
    assert str(address) == "broker.example:8883"
    assert str(link_for(url)) == "mqtts://me@broker.example:8883/rig/dmi"
    assert "hunter2" not in repr(address)
    assert Address.parse("mqtt://localhost") == Address("localhost", 1883)
