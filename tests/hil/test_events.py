import pytest

from etcs.bits import Bits
from etcs.eurobalise.shaping import shape
from etcs.language import decode
from tests.support.runs import run

NOTHING = {"gnss": {"protection_level_m": 1}}
RESTRICTION = {"NID_PACKET": 65, "Q_DIR": 1, "Q_SCALE": 1, "NID_TSR": 7, "D_TSR": 0}
RESTRICTION |= {"L_TSR": 900, "Q_FRONT": 0, "V_TSR": 5}
LEVEL_0 = {"level": 0, "balise_groups": [{"id": 9, "at_m": 320}]}


def packed(*fields):
    """From (value, width) pairs, without the codec."""
    digits = "".join(f"{value:0{width}b}" for value, width in fields)
    return Bits(int(digits, 2), len(digits))


def fields_of(kind, entry):
    return decode(kind, bytes.fromhex(entry["hex"])).fields


def test_an_event_can_follow_a_message_of_either_side_a_mode_or_a_stop():
    events = [
        {"on_message": 132} | NOTHING,
        {"on_message": 24, "occurrence": 3, "after_s": 0.25} | NOTHING,
        {"on_mode": "FS", "driver": {"drive": False}},
        {"on_standstill": True, "after_s": 1} | NOTHING,
    ]
    record = run(40, events=events)
    stopped = next(s for s in record.of("state", mode="FS") if s["true_kmh"] == 0)
    expected = [
        record.of("radio", message=132)[0]["t"],
        record.of("radio", message=24)[2]["t"] + 0.25,
        record.of("mode", to="FS")[0]["t"],
        stopped["t"] + 1,
    ]
    assert [entry["t"] for entry in record.of("event")] == pytest.approx(sorted(expected))


def test_a_place_is_that_of_the_leading_cab_and_can_be_passed_twice():
    events = [
        {"at_s": 0, "driver": {"press": "shunting", "drive_to_m": 70}},
        {"on_standstill": True, "driver": {"drive_to_m": 95}},
        {"at_m": 80, "occurrence": 2} | NOTHING,
    ]
    record = run(50, LEVEL_0, {"cab": "B"}, events=events)
    (event,) = record.of("event", action="gnss")
    before, then = (record.state_at(event["t"] - earlier)["true_m"] for earlier in (0.15, 0))
    assert before < 80 <= then


# The header of 8.4.2.1 for the first of the two balises of group 9, packet 65 and packet 255.
TELEGRAM = packed(
    *[(1, 1), (33, 7), (0, 1), (0, 3), (1, 3), (0, 2), (255, 8), (1, 10), (9, 14), (1, 1)],
    *[(65, 8), (1, 2), (71, 13), (1, 2), (7, 8), (0, 15), (900, 15), (0, 1), (5, 7)],
    (2**89 - 1, 89),
)


@pytest.mark.clause("3.11.5", "8.4.2")
@pytest.mark.parametrize(
    "content",
    [
        {"fields": RESTRICTION},
        {"fields": [["NID_BG", 9], *map(list, RESTRICTION.items()), {"nid_packet": 255}]},
        {"hex": TELEGRAM.hex()},
        {"hex": "0x" + TELEGRAM.to_bytes()[:17].hex(" ")},
        {"hex": shape(TELEGRAM).hex()},
    ],
    ids=["mapping", "pairs", "user bits", "unfilled", "shaped"],
)
def test_a_telegram_by_hand_reaches_the_train_bit_for_bit(content):
    record = run(15, LEVEL_0, events=[{"at_s": 0, "balise": {"group": 9} | content}])
    assert record.of("balise", index=0)[0]["hex"] == TELEGRAM.hex()
    assert record.last["permitted_kmh"] == 25


@pytest.mark.clause("3.16.2.4")
def test_a_header_field_by_hand_can_make_a_group_inconsistent():
    event = {"at_s": 0, "balise": {"group": 1, "index": 1, "fields": {"N_TOTAL": 2}}}
    record = run(22, events=[event])
    assert ("N_TOTAL", 2) in fields_of("balise", record.of("balise", index=1)[0])
    assert record.last["estimated_m"] is None


def test_a_fault_strikes_the_group_of_the_country_that_it_names():
    groups = [{"id": 1, "at_m": 320}, {"id": 1, "at_m": 340, "country": 5}]
    event = {"at_s": 0, "balise": {"group": 1, "country": 1, "fault": "missing"}}
    record = run(20, LEVEL_0 | {"balise_groups": groups}, events=[event])
    assert [read["country"] for read in record.of("balise")] == [5, 5]


@pytest.mark.clause("3.10.2", "8.4.4")
def test_a_message_by_hand_gets_a_fresh_stamp_and_the_last_reported_lrbg():
    record = run(26, events=[{"at_s": 25, "rbc": {"fields": {"NID_MESSAGE": 16, "NID_EM": 3}}}])
    sent = dict(fields_of("track-to-train", record.of("radio", message=16)[0]))
    assert (sent["NID_LRBG"], sent["M_ACK"], sent["NID_EM"]) == (2**14 + 1, 0, 3)
    assert sent["T_TRAIN"] == pytest.approx(2500, abs=15)
    assert record.of("mode", to="TR")[0]["condition"] == 20


@pytest.mark.clause("5.6.2")
def test_an_answer_by_hand_names_the_request():
    events = [
        {"at_s": 0, "driver": {"press": "shunting"}},
        {"on_message": 130, "rbc": {"fields": {"NID_MESSAGE": 27}}},
    ]
    record = run(5, {"rbc": {"shunting": "refuse"}}, events=events)
    asked = dict(fields_of("train-to-track", record.of("radio", message=130)[0]))["T_TRAIN"]
    refusals = record.of("radio", message=27)
    assert [fields_of("track-to-train", each)[-1] for each in refusals] == [("T_TRAIN", asked)] * 2


@pytest.mark.clause("3.16.3")
@pytest.mark.parametrize(
    "content",
    [
        {"hex": "10"},
        {"hex": packed((16, 8), (10, 10), (0, 32), (0, 1), (2**24 - 1, 24), (3, 4)).hex()},
        {"fields": {"NID_MESSAGE": 16, "T_TRAIN": 1, "NID_EM": 3}},
    ],
    ids=["cut short", "stale hex", "stale fields"],
)
def test_a_bad_message_is_sent_as_it_is_and_refused(content):
    record = run(11, events=[{"at_s": 10, "rbc": content}])
    assert (record.modes, record.of("radio", message=16)) == (["SB", "SR"], [])
    assert [note for note in record.of("note", source="kernel") if note["t"] > 10]


@pytest.mark.clause("3.12.3")
def test_a_text_by_hand_is_shown_acknowledged_and_can_be_expected():
    no_event = {"M_MODETEXTDISPLAY": 15, "M_LEVELTEXTDISPLAY": 5}
    fields = [
        {"NID_PACKET": 72, "Q_DIR": 2, "Q_SCALE": 1, "Q_TEXTCLASS": 1, "Q_TEXTDISPLAY": 0},
        {"D_TEXTDISPLAY": 0} | no_event,
        {"L_TEXTDISPLAY": 32767, "T_TEXTDISPLAY": 1023} | no_event,
        {"Q_TEXTCONFIRM": 1, "Q_CONFTEXTDISPLAY": 0, "Q_TEXTREPORT": 0, "TEXT": "Kühe im Gleis"},
    ]
    expect = [{"text": "KÜHE"}, {"text": "Schafe"}, {"level": 0}, {"level": "NTC"}]
    events = [{"at_s": 0, "balise": {"group": 9, "fields": fields}}]
    record = run(18, LEVEL_0, events=events, expect=expect)
    findings = record.outcome.findings[:4]
    assert [each.passed for each in findings] == [True, False, True, False]
    assert "'Kühe im Gleis'" in findings[1].detail
    assert "instead: level 0 at" in findings[3].detail
    assert len(record.of("state", acknowledgement="text")) == pytest.approx(10, abs=1)
