import json
import pickle
from functools import cache

import pytest
from click.testing import CliRunner

from etcs.dmi import Display
from etcs.signals import AirGap, BrakeLines, Odometry
from etcs.terms import Mode
from hil.cli import main
from hil.cli.init import MODELS
from hil.errors import InputError
from hil.safety.scola.alteration import signal_value, wrong_signal
from hil.safety.scola.bindings import load_bindings
from hil.safety.scola.campaign import Campaign, cases_of
from hil.safety.scola.failures import derive
from tests.support.scola import text_of

SHORT = """{format: 1, duration_s: 40, trains: [{id: T1, start_m: 300}],
  line: {level: 2, length_m: 3000, speeds: [{from_m: 0, kmh: 80}],
         balise_groups: [{id: 1, at_m: 310}]}}"""


@cache
def campaign_of(path):
    bindings = load_bindings(path)
    return Campaign(bindings), cases_of(derive(bindings.model))


def observed(path, cause):
    campaign, cases = campaign_of(path)
    (case,) = (each for each in cases if f"{each.causes[0].step.name}: {each.causes[0]}" == cause)
    (seen,) = campaign.observe([case])
    return seen


def example(name):
    return MODELS / name / f"{name}.yaml"


def bound(folder, steps, components="{dmi: odometry, evc: kernel}"):
    (folder / "m.scola").write_text(text_of("Transfer t from dmi to evc Action a by driver"))
    (folder / "s.yaml").write_text(SHORT)
    (path := folder / "b.yaml").write_text(
        "format: 1\nmodel: m.scola\nscenario: s.yaml\nfrom_s: 20\n"
        f"components: {components}\nsteps: {steps}\n"
    )
    return path


def test_a_corrupted_ma_is_refused_by_its_mac():
    seen = observed(example("ma-extension"), "send: interface radio_down goes wrong once")
    assert (seen.effect, seen.delay_s) == ("safe_reaction", 0.05)  # the ideal channel's delay
    assert "wrong mac" in seen.details[0]


def test_a_lost_ma_ends_in_a_safe_stop():
    seen = observed(example("ma-extension"), "send: interface radio_down fails for good")
    assert seen.effect == "safe_reaction"
    assert 18 < seen.delay_s <= 20  # T_NVCONTACT, from the last message before
    assert "service brake" in seen.details[1]
    assert int(seen.details[-1].split("stops at ")[1].split()[0]) < 1000  # S1, the old EOA


def test_an_ma_that_is_wrong_at_its_source_has_a_good_mac():
    seen = observed(example("ma-extension"), "compute: rbc goes wrong once")
    assert "profiles do not cover it" in seen.details[0]


@pytest.mark.parametrize(
    ("cause", "effect", "detail"),
    [
        ("order: evc fails for good", "safe_reaction", "emergency brake (kernel silent)"),
        ("command: tiu fails for good", "deviation", "emergency brake of the fault-free run"),
        ("confirm: interface radio_up fails once", "none", "the same"),
    ],
)
def test_the_emergency_stop(cause, effect, detail):
    seen = observed(example("emergency-stop"), cause)
    assert seen.effect == effect and detail in " ".join(seen.details)


def test_a_hazard_fails_the_command_and_can_be_repeated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    told = CliRunner().invoke(main, ["init", "emergency-stop"]).stderr
    words = [*told.split()[4:], "--repeat", "f10.4", "--out", "out", "--json"]
    result = CliRunner().invoke(main, words)
    (row,) = json.loads(result.stdout)["scenarios"]
    assert (result.exit_code, row["observed"]["effect"]) == (1, "hazard")
    assert row["causes"][0]["component"] == "brakes"
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["verdict"] == "fail"
    assert "brakes fails for good" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_monitor_shows_a_hazard_and_a_watchdog_a_safe_reaction(tmp_path):
    path = bound(tmp_path, "{t: {signal: Odometry}}")
    wrong = observed(path, "t: dmi goes wrong for good")
    assert wrong.effect == "hazard" and "confidence interval" in wrong.details[0]
    assert "mode SF" in " ".join(observed(path, "t: dmi fails for good").details)


def test_what_was_not_injected_or_did_not_strike_is_never_none(tmp_path):
    path = bound(tmp_path, "{t: {signal: Odometry, when: {speed_mps: 99}}}")
    result = CliRunner().invoke(
        main, ["scola", "run", str(path), "--only", "F1.1,F3", "--out", str(tmp_path), "--json"]
    )
    effects = [row["observed"]["effect"] for row in json.loads(result.stdout)["scenarios"]]
    assert effects == ["not_struck", "not_injected", "not_injected"]
    assert "driver is not bound" in (tmp_path / "fmea.csv").read_text("utf-8")


def test_a_campaign_that_is_sent_to_a_worker_makes_its_fault_free_run_once(tmp_path):
    campaign, _ = campaign_of(bound(tmp_path, "{t: {signal: Odometry}}"))
    theirs = pickle.loads(pickle.dumps(campaign))
    assert theirs is not campaign and theirs.reference.findings == campaign.reference.findings
    assert pickle.loads(pickle.dumps(campaign)) is theirs


def test_a_component_can_fail_with_no_step_bound(tmp_path):
    seen = observed(bound(tmp_path, "{}"), "t: evc fails for good")
    assert seen.struck_s == 20 and seen.delay_s <= 1.5  # the train interface's watchdog


@pytest.mark.parametrize(
    ("steps", "error"),
    [
        ("{u: {message: 3}}", "'u' is not an action"),
        ("{t: {}}", "needs either a message or a signal"),
        ("{t: {message: 1}}", "there is no radio message 1"),
        ("{t: {signal: odometer}}", "did you mean 'Odometry'"),
        ("{t: {signal: Odometry, wrong: {speed: 1}}}", "did you mean 'speed_mps'"),
        ("{t: {signal: Display, when: {mode: XX}}}", "mode must be"),
        ("{t: {message: 3, wrong: {V_EMA: 128}}}", "V_EMA must be a whole number from 0 up to 127"),
        ("{t: {message: 3, from_s: 40}}", "the scenario has ended by then"),
    ],
)
def test_a_bad_binding_names_its_line(tmp_path, steps, error):
    with pytest.raises(InputError, match=f"b.yaml:6: .*{error}"):
        load_bindings(bound(tmp_path, steps))


def test_wrong_values():
    assert wrong_signal(BrakeLines(emergency=True), ()) == BrakeLines(True, False, True)
    assert wrong_signal(Odometry(7, 8.0, 0, 0, 4.0, 0, 0), ()) == Odometry(7, 4, 0, 0, 2, 0, 0)
    values = signal_value(Display, "Mode", "os"), signal_value(Display, "supervision.sbi_mps", "1")
    assert wrong_signal(Display(Mode.FS), values) == Display(Mode.OS)
    telegram = bytes(4) + b"\xff" * 99
    assert wrong_signal(AirGap(0, telegram), ()).bits == b"\0\0\x80\0" + telegram[4:]
