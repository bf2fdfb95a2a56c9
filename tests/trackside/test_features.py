"""Each key of the line gives its packet. The values come from 7.4.2 and 7.5, counted from 350 m."""

import pytest
from msgspec import json

from tests.support.runs import run
from tests.trackside.sent import by_hand, load, messages, packets, telegrams
from trackside.line import Line

STRETCH = {"from_m": 1000.5, "to_m": 1200.5}  # 650 m on, and 201 m long once it is rounded outward
ANY = "M_MODETEXTDISPLAY=15 M_LEVELTEXTDISPLAY=5"
HEAD = "Q_DIR=1 Q_SCALE=1"
PROFILE = f"{HEAD} Q_TRACKINIT=0"

CATEGORIES = [
    {"category": 150, "kmh": 140},
    {"category": "freight_g", "kmh": 80, "replaces_cant_deficiency": False},
]

# fmt: off
FEATURES = [
    ("3.11.3", "speeds",
     [{"from_m": 0, "kmh": 120, "categories": CATEGORIES, "train_length_delay": False}], 27,
     f"{HEAD} D_STATIC=0 V_STATIC=24 Q_FRONT=1 N_ITER=2 Q_DIFF=0 NC_CDDIFF=3 V_DIFF=28 "
     "Q_DIFF=2 NC_DIFF=1 V_DIFF=16 N_ITER=1 D_STATIC=7650 V_STATIC=127 Q_FRONT=0 N_ITER=0"),
    ("3.11.4", "axle_load_speeds", [STRETCH | {"kmh": {"D4": 40, "c2": 60}}], 51,
     f"{PROFILE} D_AXLELOAD=650 L_AXLELOAD=201 Q_FRONT=0 N_ITER=2 "
     "M_AXLELOADCAT=4 V_AXLELOAD=12 M_AXLELOADCAT=9 V_AXLELOAD=8 N_ITER=0"),
    ("3.11.5", "temporary_speeds", [STRETCH | {"kmh": 45}], 65,
     f"{HEAD} NID_TSR=255 D_TSR=650 L_TSR=201 Q_FRONT=0 V_TSR=9"),
    ("3.11.11", "braking_distances", [STRETCH | {"distance_m": 400, "brake": "service"}], 52,
     f"{PROFILE} D_PBD=400 Q_GDIR=1 G_PBDSR=0 Q_PBDSR=1 D_PBDSR=650 L_PBDSR=201 N_ITER=0"),
    ("3.12.1", "track_conditions",
     [STRETCH | {"kind": "main_switch_off"}, {"kind": "radio_hole", "from_m": 1100, "to_m": 3000}],
     68, f"{PROFILE} D_TRACKCOND=650 L_TRACKCOND=201 M_TRACKCOND=9 N_ITER=1 "
     "D_TRACKCOND=100 L_TRACKCOND=1900 M_TRACKCOND=4"),
    ("3.12.1", "platforms", [STRETCH | {"side": "right", "height_mm": 760}], 69,
     f"{PROFILE} D_TRACKCOND=650 L_TRACKCOND=201 M_PLATFORM=7 Q_PLATFORM=1 N_ITER=0"),
    ("3.12.1", "traction", [{"from_m": 2000, "voltage": "dc_3kv", "system": 15}], 39,
     f"{HEAD} D_TRACTION=1650 M_VOLTAGE=3 NID_CTRACTION=15"),
    ("3.12.1", "currents", [{"from_m": 2000, "amperes": 1500}], 40,
     f"{HEAD} D_CURRENT=1650 M_CURRENT=150"),
    ("3.12.2", "suitability",
     [{"at_m": 4000, "gauges": ["G1", "GB"]}, {"at_m": 4100, "axle_load": "E5"},
      {"at_m": 4300, "voltage": "none"}], 70,
     f"{PROFILE} D_SUITABILITY=3650 Q_SUITABILITY=0 M_LINEGAUGE=5 N_ITER=2 D_SUITABILITY=100 "
     "Q_SUITABILITY=1 M_AXLELOADCAT=12 D_SUITABILITY=200 Q_SUITABILITY=2 M_VOLTAGE=0"),
    ("3.18.4.6", "slippery_rail", [STRETCH], 71,
     f"{HEAD} D_ADHESION=650 L_ADHESION=201 M_ADHESION=0"),
    ("3.12.3", "texts", [STRETCH | {"text": "Kö", "duration_s": 30}], 72,
     f"{HEAD} Q_TEXTCLASS=0 Q_TEXTDISPLAY=0 D_TEXTDISPLAY=650 {ANY} L_TEXTDISPLAY=201 "
     f"T_TEXTDISPLAY=30 {ANY} Q_TEXTCONFIRM=0 L_TEXT=2 X_TEXT=75 X_TEXT=246"),
    ("3.12.3", "texts",
     [STRETCH | {"fixed": "acknowledgement", "important": True, "confirmation": "service_brake",
                 "report_id": 7}], 76,
     f"{HEAD} Q_TEXTCLASS=1 Q_TEXTDISPLAY=0 D_TEXTDISPLAY=650 {ANY} L_TEXTDISPLAY=201 "
     f"T_TEXTDISPLAY=1023 {ANY} Q_TEXTCONFIRM=2 Q_CONFTEXTDISPLAY=0 Q_TEXTREPORT=1 "
     "NID_TEXTMESSAGE=7 NID_C=1 NID_RBC=1 Q_TEXT=1"),
    ("3.12.4", "areas", [STRETCH | {"mode": "LS", "kmh": 60, "svl_at_start": True}], 80,
     f"{HEAD} D_MAMODE=650 M_MAMODE=2 V_MAMODE=12 L_MAMODE=201 L_ACKMAMODE=300 Q_MAMODE=1 "
     "N_ITER=0"),
    ("5.7", "areas", [STRETCH | {"mode": "SH", "balise_groups": [2, 3]}], 49,
     "Q_DIR=2 N_ITER=2 Q_NEWCOUNTRY=1 NID_C=1 NID_BG=2 Q_NEWCOUNTRY=0 NID_BG=3"),
    ("3.15.4", "reversing_areas", [STRETCH | {"distance_m": 900, "kmh": 30}], 138,
     f"{HEAD} D_STARTREVERSE=650 L_REVERSEAREA=201"),
    ("3.15.4", "reversing_areas", [STRETCH | {"distance_m": None, "kmh": 30}], 139,
     f"{HEAD} D_REVERSE=32767 V_REVERSE=6"),
]
# fmt: on


def sent(level, line):
    if level == 1:
        return telegrams(line | {"level": 1}, 1)
    record = run(25, line)
    return messages(record, 3)[:1] + messages(record, 24)


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize(
    ("key", "value", "number", "expected"),
    [
        pytest.param(*case, marks=pytest.mark.clause(clause), id=f"{case[0]} {case[2]}")
        for clause, *case in FEATURES
    ],
)
def test_a_key_gives_its_packet(level, key, value, number, expected):
    assert packets(sent(level, {key: value}), number) == [expected]


@pytest.mark.clause("3.11.5", "3.12.5")
@pytest.mark.parametrize(("level", "first_identity"), [(1, 0), (2, 127)])
def test_balises_and_the_rbc_each_use_their_own_identities(level, first_identity):
    line = {
        "temporary_speeds": [STRETCH | {"kmh": 45, "id": 3}],
        "level_crossings": [STRETCH | {"kmh": 15, "stop_within_m": 50}],
    }
    contents = sent(level, line)
    assert f"NID_TSR={first_identity + 3} " in packets(contents, 65)[0]
    assert packets(contents, 88) == [
        f"{HEAD} NID_LX={first_identity} D_LX=650 L_LX=201 Q_LXSTATUS=1 V_LX=3 Q_STOPLX=1 "
        "L_STOPLX=50"
    ]


@pytest.mark.clause("3.8.1", "3.8.3")
@pytest.mark.parametrize(("level", "number", "main"), [(1, 12, " V_MAIN=24"), (2, 15, "")])
def test_signals_give_sections_timers_an_overlap_and_an_loa(level, number, main):
    signals = [
        {"id": "A", "at_m": 2000, "section_timer": {"timeout_s": 200, "stop_m": 40}},
        {
            "id": "B",
            "at_m": 5000,
            "aspect": "stop",
            "danger_point_m": 50,
            "release_kmh": 15,
            "end_timer": {"timeout_s": 90, "start_m": 600},
            "overlap": {"length_m": 200, "start_m": 500, "release_kmh": "calculated"},
            "loa": {"kmh": 40, "timeout_s": 300},
        },
    ]
    contents = sent(level, {"signals": signals})
    assert packets(contents, number) == [
        f"{HEAD}{main} V_EMA=8 T_EMA=300 N_ITER=1 L_SECTION=1650 Q_SECTIONTIMER=0 "
        "L_ENDSECTION=3000 Q_SECTIONTIMER=1 T_SECTIONTIMER=200 D_SECTIONTIMERSTOPLOC=40 "
        "Q_ENDTIMER=1 T_ENDTIMER=90 D_ENDTIMERSTARTLOC=600 Q_DANGERPOINT=1 D_DP=50 V_RELEASEDP=3 "
        "Q_OVERLAP=1 D_STARTOL=500 T_OL=1023 D_OL=200 V_RELEASEOL=126"
    ]
    assert "D_STATIC=4850 V_STATIC=127" in packets(contents, 27)[0]


@pytest.mark.clause("3.11.11")
def test_a_braking_distance_takes_the_worst_gradient_within_its_reach():
    line = {
        "gradients": [{"from_m": 1500, "permille": -7.5}, {"from_m": 1700, "permille": -20}],
        "braking_distances": [STRETCH | {"distance_m": 400}],
    }
    assert "Q_GDIR=0 G_PBDSR=8 " in packets(sent(1, line), 52)[0]


@pytest.mark.clause("8.4.1")
def test_the_rbc_gives_the_next_change_of_traction_once_the_train_has_cleared_the_last():
    steps = [{"from_m": 600, "voltage": "dc_3kv"}, {"from_m": 1400, "voltage": "ac_25kv"}]
    record = run(70, {"traction": steps})
    changes = [each.packet(39) for each in messages(record, 3)]
    assert [(each["D_TRACTION"], each["M_VOLTAGE"]) for each in changes] == [(250, 3), (1050, 1)]
    assert 600 + 200 < record.state_at(record.of("radio", message=3)[1]["t"])["true_m"] < 1000


def test_the_rbc_shortens_an_authority_that_one_message_cannot_hold():
    speeds = [{"from_m": 1000 + 40 * n, "to_m": 1020 + 40 * n, "kmh": 100} for n in range(150)]
    (message,) = messages(run(25, {"temporary_speeds": speeds}), 3)
    count = len(packets([message], 65))
    assert 90 < count < 8 * 1023 / 71  # packet 65 has 71 bits
    assert 350 + message.packet(15)["L_ENDSECTION"] == 1000 + 40 * count - 1


def test_a_line_with_every_feature_reaches_the_processes_of_a_live_run_unchanged():
    group = {"id": 2, "at_m": 1500, "cover_orders": [{"marker": 1, "days": "remove"}]}
    group["packets"] = [[{"NID_PACKET": 254}, {"Q_DIR": 1}], by_hand("NID_PACKET=145 Q_DIR=1")]
    keys = {key: value for _, key, value, _, _ in FEATURES}
    line = load(keys | {"balise_groups": [group, {"id": 3, "at_m": 2800}]})
    assert json.decode(json.encode(line), type=Line) == line
