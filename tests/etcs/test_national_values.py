import pytest

from etcs.language import codec
from etcs.language.content import Message
from etcs.national_values import KvSet, NationalValues, from_packet, to_packet
from etcs.terms import Reaction


def over_the_air(national):
    message = Message(24, {"T_TRAIN": 0, "M_ACK": 0, "NID_LRBG": 0}, [to_packet(national, [1])])
    data = codec.encode_message(message, codec.TRACK_TO_TRAIN)
    return codec.decode_message(data, codec.TRACK_TO_TRAIN).packets[0]


@pytest.mark.clause("7.4.2", "A.3.2")
def test_the_default_values_have_their_raw_codes():
    expected = {
        "V_NVSTFF": 8,
        "V_NVLIMSUPERV": 20,
        "M_NVCONTACT": 2,
        "T_NVCONTACT": 255,
        "D_NVSTFF": 32767,
        "A_NVMAXREDADH2": 14,
        "Q_NVLOCACC": 12,
        "M_NVEBCL": 9,
        "Q_NVKINT": 0,
    }
    packet = over_the_air(NationalValues())
    assert {name: packet[name] for name in expected} == expected
    assert packet.metres(packet["D_NVPOTRP"]) == 200


@pytest.mark.clause("3.18.2")
def test_values_and_correction_factors_survive_the_air():
    passenger = KvSet("passenger", ((0, 0.9), (160, 0.8)), ((0, 0.84), (160, 0.7)), 1.0, 1.35)
    national = NationalValues(
        t_nvcontact=20,
        m_nvcontact=Reaction.TRIP,
        d_nvroll=2.5,
        d_nvstff=1500,
        m_nvavadh=0.35,
        m_nvkvint=(KvSet("freight", ((0, 0.78),)), passenger),
        m_nvkrint=((0, 0.85), (400, 1.0)),
        m_nvktint=1.15,
    )
    assert from_packet(over_the_air(national)) == national
