"""etcs-hil decode and encode."""

import json

import pytest

from etcs.bits import Bits
from etcs.eurobalise.shaping import shape
from tests.support import reference
from tests.support.language import V1, V2, from_rbc, packet, telegram
from tests.support.runs import cli

REVOCATION = telegram(V2, packet(66, "3/8"))
HEX = REVOCATION.hex()
BYTES = [HEX[at : at + 2] for at in range(0, len(HEX), 2)]


def answers(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def decoded(*args, stdin=None):
    return answers(cli("decode", "balise", "--json", *args, stdin=stdin))


@pytest.mark.clause("6.5.1.5", "6.5.1.6", "7.4.2", "7.4.3", "8.4.2", "8.4.4")
def test_every_reference_row_decodes_to_its_fields_and_encodes_back():
    for row in reference.rows("language.jsonl"):
        options = [row["kind"].replace("_", "-"), "--system-version", row["system_version"]]
        result = cli("decode", *options, "--json", row["hex"])
        assert (result.exit_code, answers(result)) == (0, [{"fields": row["fields"]}])
        renamed = result.stdout.replace("_LOA", "_EMA").replace("SRBKTRG", "SBTSMPERM")
        back = cli("encode", *options, stdin=result.stdout + renamed)
        assert back.stdout.split() == [row["hex"]] * 2


@pytest.mark.parametrize(
    "pasted",
    [
        [HEX.lower()],
        [f"0x{HEX}"],
        [f'"{HEX}"'],
        [" ".join(BYTES)],
        [":".join(BYTES)],
        ["{" + ", ".join(hex(int(each, 16)) for each in BYTES) + "};"],
        ["".join(f"\\x{each}" for each in BYTES)],
        BYTES,
    ],
)
def test_hex_is_taken_as_it_gets_pasted(pasted):
    assert decoded(*pasted) == decoded(HEX)


@pytest.mark.parametrize("length", [210, 830])
def test_a_telegram_is_taken_with_filler_and_shaped(length):
    spare = length - REVOCATION.length
    filled = REVOCATION.then(Bits((1 << spare) - 1, spare))
    shaped = shape(filled, None, None)
    assert decoded(filled.hex(), shaped.hex()) == decoded(HEX) * 2
    damaged = Bits(shaped.value ^ 1 << 200, shaped.length)
    assert "the check bits do not match" in cli("decode", "balise", damaged.hex()).stdout


def test_each_line_gets_one_line_of_json_and_a_bad_one_sets_the_status():
    lines = f"{HEX}\r\nzz\r\n\r\n{HEX[:8]}\r\n{HEX}\r\n\r\n"
    result = cli("decode", "balise", "--json", stdin=lines.encode("utf-16"))
    assert [answer.get("error") for answer in answers(result)] == [
        None,
        "'z' is not a hex digit",
        "there are no hex digits",
        "bit 25: the data ends inside NID_C",
        None,
    ]
    assert result.exit_code == 2


def test_a_spare_value_is_shown_and_flagged():
    spare = telegram(V2, packet(139, "2/2 80/15 121/7")).hex()
    warning = "warning: bit 90: V_REVERSE = 121 is a spare value"
    table = cli("decode", "balise", spare)
    rows = [" ".join(line.split()) for line in table.stdout.splitlines()]
    assert "75 D_REVERSE 80 reversing distance: 800 m" in rows
    assert "90 V_REVERSE 121 RV speed: spare value" in rows
    assert (table.exit_code, warning in rows) == (0, True)
    assert cli("decode", "balise", "--json", spare).stderr.strip() == warning


def test_an_error_follows_the_fields_read_so_far():
    result = cli("decode", "balise", telegram(V1, packet(66, "3/8"), packet(7)).hex())
    assert "NID_TSR" in result.stdout
    assert result.stdout.strip().endswith("error: bit 81: unknown packet 7")
    assert result.exit_code == 2


def test_a_message_of_another_version_says_so():
    result = cli("decode", "track-to-train", from_rbc(15, "3/4 1/2 1/2 700/15").hex())
    assert "it decodes with --system-version 1.0" in result.stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{", "not a line of JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('{"error": "x"}', 'expected {"fields"'),
        ('{"fields": [["Q_UPDOWN", "1"]]}', "expected a name and a whole number"),
        ('{"fields": [["Q_DIR", 1]]}', "expected Q_UPDOWN, not Q_DIR"),
    ],
    ids=range(5),
)
def test_a_bad_line_is_not_encoded_and_the_next_one_is(line, cause):
    result = cli("encode", "balise", stdin=f"{line}\n{json.dumps(decoded(HEX)[0])}\n")
    error, good = result.stdout.splitlines()
    assert (cause in error, good, result.exit_code) == (True, HEX, 2)


def test_an_unknown_version_is_a_usage_error():
    result = cli("decode", "track-to-train", "--system-version", "3.6.0", "00")
    assert (result.exit_code, "1.0, 1.1 or 2.0" in result.stderr) == (2, True)
