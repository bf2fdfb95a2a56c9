"""What the groups say. Expected values come from chapters 7 and 8 and the places on the line."""

import pytest

from tests.trackside.sent import by_hand, groups_at, packets, telegrams
from trackside.signalling import WayAhead

HEAD = "Q_DIR=1 Q_SCALE=1"
NOW = 32767


def level_1(**keys):
    return {"level": 1, "balise_groups": groups_at(350, 2000, 4000), **keys}


def with_group(**keys):
    return {"balise_groups": [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 1500, **keys}]}


def packet(contents, number):
    return next(filter(None, (each.packet(number) for each in contents)), None)


@pytest.mark.clause("3.8.3", "3.11.6")
def test_a_level_1_group_gives_the_authority_up_to_the_first_signal_at_stop():
    signals = [{"id": "A", "at_m": 2000}, {"id": "B", "at_m": 4000, "aspect": "stop"}]
    sent = telegrams(level_1(signals=signals), 1)
    assert (packet(sent, 12)["V_MAIN"], packet(sent, 12)["L_ENDSECTION"]) == (24, 3650)
    assert [link["D_LINK"] for link in packet(sent, 5)["links"]] == [1650, 2000]
    assert packet(sent, 21)["elements"][-1] == {"D_GRADIENT": 3650, "Q_GDIR": 1, "G_A": 255}
    assert packet(sent, 137) is None


@pytest.mark.clause("3.11.6")
@pytest.mark.parametrize(
    ("signal_m", "v_main", "length"), [(2004, 24, 4), (2003, 0, 3), (1990, 0, 0), (1989, 24, 6000)]
)
def test_only_a_group_at_a_signal_at_stop_gives_the_trip_order(signal_m, v_main, length):
    sent = telegrams(level_1(signals=[{"id": "A", "at_m": signal_m, "aspect": "stop"}]), 2)
    assert (packet(sent, 12)["V_MAIN"], packet(sent, 12)["L_ENDSECTION"]) == (v_main, length)
    assert packets(sent, 137) == ([] if v_main else ["Q_DIR=1 Q_SRSTOP=0"])


def test_a_group_follows_the_aspects_of_the_moment():
    line = level_1(signals=[{"id": "A", "at_m": 2000, "aspect": "stop"}, {"id": "B", "at_m": 4000}])
    assert packet(telegrams(line, 1, way=WayAhead(("B",), (2,))), 12)["L_ENDSECTION"] == 3650


@pytest.mark.clause("8.4.2")
def test_an_authority_is_shortened_to_what_the_balises_hold():
    """A single balise has 772 bits for packets. 12 has 73, 21 has 78, and 5 with one link 69.

    That leaves 552 for packet 27: 86, and 28 for each of 16 changes of speed.
    """
    speeds = [{"from_m": 0, "kmh": 100}]
    speeds += [{"from_m": 3000 + 100 * n, "kmh": 105 - 5 * (n % 2)} for n in range(24)]
    groups = [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 2000, "balises": 1}]
    line = level_1(speeds=speeds, balise_groups=[*groups, {"id": 3, "at_m": 2900}])
    assert packet(telegrams(line, 2), 12)["L_ENDSECTION"] == 3000 + 100 * 16 - 1 - 2000
    assert packet(telegrams(line, 3), 12)["L_ENDSECTION"] == 8000 - 2900


@pytest.mark.clause("3.4.2", "3.6.3")
def test_trains_that_run_down_the_line_get_it_mirrored():
    line = level_1(
        speeds=[{"from_m": 0, "kmh": 60}, {"from_m": 3000, "kmh": 120}],
        gradients=[{"from_m": 2500, "permille": 4.5}],
        signals=[
            {"id": "up", "at_m": 3500, "aspect": "stop"},
            {"id": "down", "at_m": 1000, "aspect": "stop", "direction": "down"},
        ],
        platforms=[{"from_m": 1100, "to_m": 1400, "side": "left"}],
        temporary_speeds=[{"from_m": 1100, "to_m": 1400, "kmh": 20, "direction": "up"}],
    )
    line["balise_groups"][1]["reversed"] = True
    sent = telegrams(line, 3, "down")
    assert (packet(sent, 12)["Q_DIR"], packet(sent, 12)["L_ENDSECTION"]) == (0, 3000)
    speeds = [(e["D_STATIC"], e["V_STATIC"]) for e in packet(sent, 27)["elements"]]
    assert speeds == [(0, 24), (1000, 12), (2000, 127)]
    slopes = [(e["D_GRADIENT"], e["Q_GDIR"], e["G_A"]) for e in packet(sent, 21)["elements"]]
    assert slopes[:2] == [(0, 0, 5), (1500, 1, 0)]
    links = [(e["NID_BG"], e["D_LINK"], e["Q_LINKORIENTATION"]) for e in packet(sent, 5)["links"]]
    assert links == [(2, 2000, 1), (1, 1650, 0)]
    assert "D_TRACKCOND=2600 L_TRACKCOND=300 M_PLATFORM=2 Q_PLATFORM=1" in packets(sent, 69)[0]
    assert packet(sent, 65) is None
    assert packet(telegrams(line, 2, "down"), 12)["Q_DIR"] == 1


def test_an_authority_ends_before_another_train_even_at_the_back_of_a_signal():
    line = level_1(signals=[{"id": "up", "at_m": 1000}])
    assert packet(telegrams(line, 3, "down", WayAhead((), (0,))), 12)["L_ENDSECTION"] == 3000


@pytest.mark.clause("5.10.1", "5.10.2", "5.10.3")
def test_a_border_is_announced_with_its_session_order_and_then_ordered():
    border = {"from_m": 4000, "level": 2, "priority": [2, "NTC"], "ntc": 9, "acknowledgement_m": 90}
    line = {"level": 0, "balise_groups": groups_at(350, 2000, 3000, 4000), "levels": [border]}
    levels = "M_LEVELTR=3 L_ACKLEVELTR=90 N_ITER=1 M_LEVELTR=1 NID_NTC=9 L_ACKLEVELTR=90"
    call = f"Q_DIR=1 Q_RBC=1 NID_C=1 NID_RBC=1 NID_RADIO={0x7800001FFFFFFFFF} Q_SLEEPSESSION=0"
    assert packets(telegrams(line, 2), 41) == []
    assert packets(telegrams(line, 3), 41) == [f"{HEAD} D_LEVELTR=1000 {levels}"]
    assert packets(telegrams(line, 3), 42) == [call]
    assert packets(telegrams(line, 4), 41) == [f"{HEAD} D_LEVELTR={NOW} {levels}"]
    assert packets(telegrams(line, 4, "down"), 41) == [
        f"Q_DIR=0 Q_SCALE=1 D_LEVELTR={NOW} M_LEVELTR=0 L_ACKLEVELTR=90 N_ITER=0"
    ]


@pytest.mark.clause("5.10.3.14")
def test_a_conditional_border_is_not_announced():
    line = level_1(levels=[{"from_m": 4000, "level": 2, "priority": [2, 1], "conditional": True}])
    assert packets(telegrams(line, 2), 41) == []
    assert packets(telegrams(line, 3), 46) == ["Q_DIR=1 M_LEVELTR=3 N_ITER=1 M_LEVELTR=2"]


@pytest.mark.clause("5.15.1")
def test_the_group_at_a_handover_orders_it_for_each_direction():
    line = {"handovers": [{"from_m": 1500, "id": 42}]}
    assert packets(telegrams(line, 2), 131) == [
        f"{HEAD} D_RBCTR=0 NID_C=1 NID_RBC=42 NID_RADIO={0x7800042FFFFFFFFF} Q_SLEEPSESSION=0"
    ]
    assert packet(telegrams(line, 2, "down"), 131)["NID_RBC"] == 1


@pytest.mark.clause("3.18.2")
def test_national_values_are_announced_for_their_place_and_given_again_beyond_it():
    area = {"from_m": 2000, "values": {"V_NVSTFF": 25}, "countries": [1, 7]}
    before, beyond = (packet(telegrams({"national_areas": [area]}, n), 3) for n in (2, 3))
    assert (before.metres(before["D_VALIDNV"]), before["V_NVSTFF"]) == (500, 5)
    assert (beyond["D_VALIDNV"], beyond["countries"]) == (NOW, [{"NID_C": 1}, {"NID_C": 7}])


@pytest.mark.clause("3.18.4.4")
def test_a_group_of_another_country_is_linked_with_it():
    line = level_1()
    line["balise_groups"][1] |= {"id": 3, "country": 5}
    links = packet(telegrams(line, 1), 5)["links"]
    assert [(each["NID_C"], each["NID_BG"]) for each in links] == [(5, 3), (1, 3)]


@pytest.mark.clause("3.15.9", "8.4.2")
def test_duplicated_balises_say_the_same_after_their_cover_marker():
    orders = [{"marker": 4, "days": 30}, {"marker": 5, "days": "remove", "country": 2}]
    first, second = telegrams(with_group(duplicated=True, cover_marker=9, cover_orders=orders), 2)
    assert (first["M_DUP"], second["M_DUP"], first.packets) == (1, 2, second.packets)
    assert (first.packets[0].number, first.packets[0]["NID_VBCMK"]) == (0, 9)
    assert packets([first], 6) == [
        "Q_DIR=2 Q_VBCO=1 NID_VBCMK=4 NID_C=1 T_VBC=30",
        "Q_DIR=2 Q_VBCO=0 NID_VBCMK=5 NID_C=2",
    ]


def test_a_group_stops_sr_and_shunting_always_or_with_its_signal():
    line = with_group(stop_if_in_sr="stop", danger_for_shunting="signal")
    line["signals"] = [{"id": "A", "at_m": 1500}]
    assert packets(telegrams(line, 2), 137) == ["Q_DIR=2 Q_SRSTOP=0"]
    assert packets(telegrams(line, 2), 132) == ["Q_DIR=1 Q_ASPECT=1"]
    assert packets(telegrams(line, 2, way=WayAhead(("A",), ())), 132) == ["Q_DIR=1 Q_ASPECT=0"]


@pytest.mark.clause("3.6.6", "3.12.1")
@pytest.mark.parametrize("level", [0, 1, 2])
def test_kilometres_and_metal_masses_come_by_balise_in_every_level(level):
    line = {
        "level": level,
        "kilometres": [
            {"from_m": 0, "position_m": 12_000},
            {"from_m": 900, "position_m": 50_000, "rising": False},
        ],
        "metal_masses": [{"from_m": 600, "to_m": 680}],
    }
    sent, reference = telegrams(line, 1), "Q_NEWCOUNTRY=0 NID_BG=1 D_POSOFF"
    assert packets(sent, 79) == [
        f"{HEAD} {reference}=0 Q_MPOSITION=1 M_POSITION=12350 N_ITER=1 "
        f"{reference}=550 Q_MPOSITION=0 M_POSITION=50000"
    ]
    assert packets(sent, 67) == [f"{HEAD} D_TRACKCOND=250 L_TRACKCOND=80 N_ITER=0"]
    assert "M_POSITION=49400" in packets(telegrams(line, 2), 79)[0]


def test_a_packet_by_hand_is_added_or_takes_the_place_of_the_derived_one():
    gradient = "Q_DIR=1 Q_SCALE=1 D_GRADIENT=0 Q_GDIR=0 G_A=17 N_ITER=0"
    given = [
        by_hand(f"NID_PACKET=21 {gradient}"),
        [{"nid_packet": 45}, {"Q_DIR": 2}, ["NID_MN", 0x20801F]],
    ]
    sent = telegrams({"level": 1} | with_group(packets=given), 2)
    assert (packets(sent, 21), packet(sent, 45)["NID_MN"]) == ([gradient], 0x20801F)
