"""What the kernel gives a DMI. Symbols and windows are those of ERA_ERTMS_015560 v3.6.0."""

import pytest

from etcs.dmi import SetSpeed, WindowName
from etcs.dmi_windows import WINDOWS
from hil.profiles.native import compact
from onboard.kernel.dialogue.forms import FORMS
from onboard.kernel.dialogue.menus import MENUS
from tests.onboard.test_texts import text
from tests.onboard.test_track_conditions import HORN, PANTOGRAPH, conditions
from tests.support import packets
from tests.support.kernel import KernelBench
from tests.support.modes import ModeBench, in_mode


def speeds_ahead(bench):
    return [
        (to, round(each.speed_mps * 3.6)) for to, each in bench.display.planning.speed_distances()
    ]


@pytest.mark.clause("3.15.10.1", "3.15.10.2", "3.15.10.3", "3.15.10.4")
def test_each_place_is_counted_from_the_front_end_that_supervises_it():
    bench = KernelBench().in_fs(
        packets.speeds((0, 160), (1000, 80), (1500, 120), (4000, 40), (6000, None)),
        packets.gradients((0, 2), (100, 5), (700, -12), (3500, 0), (6000, None)),
        length=3000,
    )
    bench.run_to(400)
    place, planning = bench.position, bench.display.planning
    assert speeds_ahead(bench) == [
        (pytest.approx(1000 - place.max_safe_m), 80),
        (pytest.approx(1500 + 200 - place.min_safe_m), 120),  # once the rear has passed
        (pytest.approx(3000 - 300), 0),
    ]
    gradients = [(round(e.until_m - planning.estimated_m), e.permille) for e in planning.gradients]
    assert gradients == [(400, 5), (2700, -12)]
    bench.run_to(1300)
    assert [kmh for _, kmh in speeds_ahead(bench)] == [120, 0]
    assert bench.display.planning.ceiling_mps == pytest.approx(80 / 3.6)


@pytest.mark.clause("3.15.10.1", "5.18.1")
@pytest.mark.parametrize(
    ("automatic", "planned", "shown"),
    [(False, ["PL02", "PL04", "PL24"], "TC03"), (True, ["PL01", "PL03", "PL24"], "TC02")],
)
def test_a_planned_symbol_reaches_the_train_as_it_shows_under_the_dial(automatic, planned, shown):
    bench = KernelBench(automatic_track_conditions=automatic)
    bench.in_fs(conditions((PANTOGRAPH, 400, 100), (HORN, 600, 10)))
    announcements = bench.display.planning.announcements
    assert [each.symbol for each in announcements] == planned
    due_m = bench.metres + announcements[0].distance_m / 1.05  # the doubt grows by 5 %
    bench.run_to(due_m - 1)
    assert bench.display.condition_symbols == ()
    bench.run_to(due_m + 1)
    assert bench.display.condition_symbols == (shown,)
    assert len(bench.display.planning.announcements) == 2


def test_a_crowded_display_fits_a_line_of_115200_baud():
    bench = KernelBench().in_fs(
        packets.speeds(*((100 * n, 100 + 20 * (n % 2)) for n in range(30)), (6000, None), front=1),
        packets.gradients(*((100 * n, n) for n in range(30)), (6000, None)),
        conditions(*[(PANTOGRAPH, 300, 50)] * 12),
    )
    assert len(compact.encode(bench.display)) < 0.8 * 115200 / 10 / 10


@pytest.mark.clause("3.13.10.4")
def test_a_sound_marks_each_new_target():
    bench = KernelBench().in_fs(packets.speeds((0, 160), (1500, 80), (6000, None)), length=3000)
    sounded_for, count = [], bench.display.info_sounds
    for metres in range(200, 2900, 50):
        bench.run_to(metres, 85 if metres < 1200 else 60 if metres < 2600 else 15)
        if bench.display.info_sounds > count:
            sounded_for.append(round(bench.shown.target_mps * 3.6))
        count = bench.display.info_sounds
    assert sounded_for == [80, 0]


def test_a_text_keeps_its_identity_and_its_time():
    bench = in_mode("FS")
    bench.wait(61)
    bench.rbc(24, text("Twice"))
    bench.rbc(24, text("Twice", Q_TEXTCLASS=1))
    before = bench.display.text_details
    bench.wait(2)
    assert bench.display.text_details == before
    assert len({each.id for each in before}) == 3
    assert [(e.first_group, e.time_s // 60) for e in before] == [(True, 1), (False, 1), (True, 0)]


def test_a_system_status_ends_after_30_s_and_a_trip_has_the_standard_wording():
    bench = in_mode("SR")
    bench.pass_group(packets.packet(254))
    bench.wait(29)
    assert bench.display.texts == ("Trackside malfunction",)
    bench.wait(1.5)
    assert bench.display.texts == ()
    [detail] = in_mode("TR", "1").display.text_details
    assert detail.wording == "Unauthorized passing of EOA / LOA"


@pytest.mark.clause("4.7.2")
def test_the_toggle_is_off_in_each_new_mode_and_the_set_speed_is_passed_on():
    bench = in_mode("SR")
    bench.press("speed_information")
    bench.give(SetSpeed(36))
    bench.step()
    assert (bench.display.toggled_on, bench.display.set_speed_mps) == (True, 10)
    bench.shunt()
    assert (bench.mode, bench.display.toggled_on) == ("SH", False)


def test_every_window_and_button_is_described():
    assert set(WINDOWS) == {*FORMS, *MENUS} - {WindowName.DEFAULT}
    for name in MENUS.keys() & WINDOWS.keys():
        assert {each.button for each in WINDOWS[name].buttons} == set(MENUS[name]) - {"close"}


@pytest.mark.clause("3.15.9")
def test_covers_are_set_and_removed_by_their_codes_before_the_driver_is_known():
    bench = ModeBench().power_up()
    bench.press("settings")
    bench.press("set_vbc")
    bench.press("enter", code=str(4 * 65536 + 926 * 64 + 48))
    bench.press("enter", validated="no")
    bench.press("enter")
    bench.press("enter")
    bench.press("volume")
    bench.press("enter", volume="5")
    bench.press("close")
    assert (bench.display.window.name, bench.display.volume) == ("driver_id", 5)
    bench.press("enter", driver_id="1")
    bench.press("enter", level="1")
    bench.open_menu("data_view")
    assert bench.display.window.fields["covers"] == "926/48"
    bench.select("remove_vbc", "settings")
    bench.press("enter", code=str(48 * 1024 + 926))
    bench.press("enter")
    bench.open_menu("data_view")
    assert "covers" not in bench.display.window.fields


def test_a_request_for_acknowledgement_closes_an_entry_that_would_hide_it():
    bench = in_mode("FS")
    bench.select("train_data")
    bench.rbc(24, text(Q_TEXTCONFIRM=1))
    assert (bench.asked, bench.display.window.name) == ("text", "main")


@pytest.mark.parametrize("menu", ["main", "override_menu", "special", "settings"])
def test_a_menu_can_only_be_closed_until_the_driver_has_acknowledged(menu):
    bench = in_mode("FS")
    bench.open_menu(menu)
    offered = bench.display.window.buttons
    bench.rbc(24, text(Q_TEXTCONFIRM=1))
    assert bench.display.window.buttons == ("close",) != offered
    bench.acknowledge()
    assert bench.display.window.buttons == offered
