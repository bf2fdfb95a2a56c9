"""Which national values apply, by place and by country. The speed of SR tells them apart."""

import pytest

from etcs.language.content import Packet
from tests.support import packets
from tests.support.supervision import SupervisionBench, estimated_at, mode, permitted

pytestmark = pytest.mark.clause("3.18.2")


def valid_from(metres, **values):
    given = packets.national(**values)
    return Packet(3, given.values | {"D_VALIDNV": metres * 10 ** (1 - given["Q_SCALE"])})


def in_sr(*content):
    bench = SupervisionBench().in_sr()
    bench.group(1, 100, *content)
    return bench


@pytest.mark.clause("A.3.5")
def test_they_apply_from_their_place_and_stay_when_the_train_rolls_back():
    bench = in_sr(valid_from(50, v_nvstff=60))
    assert bench.around(estimated_at(50), permitted) == (40, 60)
    bench.run_to(estimated_at(49), kmh=5)
    assert bench.permitted_kmh == 60


def test_a_new_set_deletes_one_that_is_not_yet_applicable():
    bench = in_sr(valid_from(50, v_nvstff=60))
    bench.rbc(24, packets.national(v_nvstff=50))
    assert bench.around(estimated_at(50), permitted) == (50, 50)


def test_a_group_of_another_country_brings_the_defaults_back_for_good():
    bench = in_sr(packets.national(countries=(1, 2), v_nvstff=60))
    for place, (country, kmh) in enumerate([(2, 60), (3, 40), (1, 40)]):
        bench.group(2 + place, 120 + 20 * place, NID_C=country)
        assert bench.permitted_kmh == kmh


def test_a_border_group_may_bring_the_values_of_its_own_country():
    bench = in_sr(packets.national(v_nvstff=60))
    bench.group(2, 120, packets.national(countries=(2,), v_nvstff=50), NID_C=2)
    assert bench.permitted_kmh == 50


def test_the_applicable_set_outlasts_a_loss_of_power_but_an_announced_one_does_not():
    bench = in_sr(packets.national(d_nvroll=10))
    bench.rbc(24, valid_from(5, d_nvroll=3))
    bench.stop()
    bench.switch(powered=False)
    bench.power_up()
    assert bench.around(bench.metres + 10, lambda b: b.brakes) == (None, "service")


@pytest.mark.clause("3.18.2.11")
def test_a_new_sr_distance_counts_from_where_the_former_one_began():
    bench = SupervisionBench().in_level_1()
    bench.group(2, 120, packets.national(d_nvstff=200))
    assert bench.around(200, mode) == ("SR", "TR")


@pytest.mark.clause("3.13.9.4.3")
def test_a_national_release_speed_follows_the_values_that_apply():
    bench = SupervisionBench().in_fs(packets.authority(100, danger_point=200, release=127))
    bench.run_to(150, kmh=40)
    assert bench.shown.release_mps == pytest.approx(40 / 3.6)
    bench.rbc(24, packets.national(v_nvrel=25))
    assert bench.shown.release_mps == pytest.approx(25 / 3.6)
