"""Telegrams and messages packed by hand, from the widths that the standard's tables give."""

from etcs.bits import Bits

V1, V2 = 0x10, 0x21


def bits(text):
    """From "raw/width raw/width ..."."""
    pairs = [each.split("/") for each in text.split()]
    digits = "".join(f"{int(raw, 0):0{width}b}" for raw, width in pairs)
    assert len(digits) == sum(int(width) for _, width in pairs)
    return Bits(int(digits or "0", 2), len(digits))


def packet(number, body="", q_dir=1):
    return f"{number}/8 {q_dir}/2 {23 + bits(body).length}/13 {body}"


def train_packet(number, body):
    return f"{number}/8 {21 + bits(body).length}/13 {body}"


def telegram(version, *packets):
    """The only balise of group 7 in country 5."""
    return bits(f"1/1 {version}/7 0/1 0/3 0/3 0/2 255/8 5/10 7/14 1/1 {' '.join(packets)} 255/8")


def _message(number, rest):
    return bits(f"{number}/8 {(18 + bits(rest).length + 7) // 8}/10 {rest}").to_bytes()


def from_rbc(number, *parts):
    """T_TRAIN 1, M_ACK 0, NID_LRBG 5."""
    return _message(number, f"1/32 0/1 5/24 {' '.join(parts)}")


def from_train(number, *parts):
    """T_TRAIN 1, NID_ENGINE 9."""
    return _message(number, f"1/32 9/24 {' '.join(parts)}")
