import pytest

from etcs.signals import TrainDataChange
from tests.support.modes import in_mode


def reported(bench):
    return bench.messages(129)[-1].packet(11)


def enter(bench, **fields):
    bench.select("train_data")
    bench.press("enter", **fields)
    bench.press("enter")


@pytest.mark.clause("3.18.3", "5.14", "3.11.8")
def test_data_entered_after_joining_are_sent_and_supervised():
    bench = in_mode("FS")
    enter(bench, length_m="400", max_kmh="50")
    assert (reported(bench)["L_TRAIN"], reported(bench)["V_MAXTRAIN"]) == (400, 10)
    assert bench.shown.permitted_mps == pytest.approx(50 / 3.6)
    assert bench.position.eoa_m == pytest.approx(1000)


@pytest.mark.clause("3.18.3", "4.8.3", "A.3.4")
def test_a_new_axle_load_withdraws_the_authority_until_the_rbc_knows_it():
    bench = in_mode("FS")
    enter(bench, axle_load_category="D4")
    bench.authorise()
    assert bench.position.eoa_m == pytest.approx(bench.position.estimated_m)
    bench.acknowledge_train_data()
    bench.authorise()
    assert bench.position.eoa_m == pytest.approx(1000)


@pytest.mark.clause("3.18.3")
def test_moving_during_data_entry_brakes_and_keeps_the_former_data():
    bench = in_mode("FS")
    bench.select("train_data")
    bench.press("enter", max_kmh="50")
    bench.at_speed(5)
    bench.press("enter")
    assert (bench.brakes, reported(bench)["V_MAXTRAIN"]) == ("service", 32)


@pytest.mark.clause("5.17")
def test_a_harmless_change_from_the_train_is_taken_at_speed():
    bench = in_mode("FS")
    bench.at_speed(20)
    bench.give(TrainDataChange({"length_m": "150"}))
    assert (bench.brakes, reported(bench)["L_TRAIN"]) == (None, 150)
    assert "Train data changed" in bench.display.texts


@pytest.mark.clause("5.17")
def test_a_change_of_category_stops_the_train_first():
    bench = in_mode("FS")
    bench.at_speed(20)
    bench.give(TrainDataChange({"cant_deficiency_mm": "100"}))
    bench.stop()
    assert (bench.brakes, bench.asked, reported(bench)["NC_CDTRAIN"]) == ("service", "brake", 0)
    bench.acknowledge()
    assert (bench.brakes, reported(bench)["NC_CDTRAIN"]) == (None, 1)


@pytest.mark.clause("5.17")
def test_a_change_that_needs_validation_cannot_be_closed_away():
    bench = in_mode("SR")
    bench.give(TrainDataChange({"length_m": "150"}, needs_validation=True))
    window = bench.display.window
    assert (window.name, window.buttons, window.fields["length_m"]) == (
        "train_data",
        ("enter",),
        "150",
    )
    assert reported(bench)["L_TRAIN"] == 200
    bench.press("enter")
    bench.press("enter")
    assert reported(bench)["L_TRAIN"] == 150


@pytest.mark.clause("5.17")
def test_validation_waits_for_the_end_of_a_trip():
    bench = in_mode("PT")
    bench.give(TrainDataChange({"length_m": "150"}, needs_validation=True))
    assert bench.display.window.name == "default"
    bench.start()
    bench.step()
    assert (bench.mode, bench.display.window.name) == ("SR", "train_data")


@pytest.mark.clause("A.3.11")
def test_a_change_out_of_range_is_named_and_ignored():
    bench = in_mode("FS")
    bench.give(TrainDataChange({"length_m": "5000"}))
    assert "length_m: enter 1 to 4095" in bench.notes
    assert reported(bench)["L_TRAIN"] == 200
