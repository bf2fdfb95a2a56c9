"""National profiles: the refinement check, and runs and logs that are held to one."""

import json

import pytest

from hil.cli.init import EXAMPLES
from hil.safety.modes.table import kernel_table
from tests.support.runs import cli, run

EXAMPLE = EXAMPLES / "rules" / "no-shunting.yaml"
NARROW = """name: Narrow
modes_not_used: [SH]
levels_not_used: [NTC, 3]
national_values: {V_NVONSIGHT: 25}
rules: [{never: {from: OS, to: RV}}, {speed: {mode: SR, max_kmh: 40}}]"""


def saved(tmp_path, text):
    (path := tmp_path / "profile.yaml").write_text(f"format: 1\n{text}\n")
    return path


def verified(path):
    result = cli("verify", "rules", path, "--json")
    return result.exit_code, {each["mode"]: each for each in json.loads(result.stdout)["modes"]}


def having(modes, verdict):
    return " ".join(mode for mode, each in modes.items() if each["verdict"] == verdict)


def held(profile, *args, **keys):
    outcome = run(*args, national_profile={"format": 1, **profile}, **keys).outcome
    return next(each for each in outcome.findings if each.check == "national profile")


def test_the_standard_refines_itself_in_every_mode(tmp_path):
    status, modes = verified(saved(tmp_path, ""))
    assert (status, len(having(modes, "refines").split())) == (0, 17)
    assert all("none to" not in each["detail"] for each in modes.values())


def test_a_mode_whose_levels_are_not_used_holds_trivially(tmp_path):
    status, modes = verified(saved(tmp_path, "levels_not_used: [0, NTC]"))
    assert (status, having(modes, "trivial")) == (0, "UN SN")


def test_without_shunting_sh_holds_trivially_and_so_do_the_modes_cut_off():
    status, modes = verified(EXAMPLE)
    assert (status, having(modes, "trivial")) == (0, "PS SH")
    assert "SH  holds trivially  not used" in cli("verify", "rules", EXAMPLE).stdout


@pytest.mark.parametrize(
    ("text", "failing", "cause"),
    [
        (
            "rules: [{procedure: {modes: [FS, TR, FS]}}]",
            "TR",
            "the standard has no such transition",
        ),
        ("rules: [{procedure: {modes: [SB, FS], conditions: [31]}}]", "SB", "condition 10, not 31"),
        ("rules: [{procedure: {modes: [TR, PT], level: 0}}]", "TR", "from level 0"),
        ("modes_not_used: [SH]\nrules: [{procedure: {modes: [SB, SH]}}]", "SB", "SH is not used"),
        ("rules: [{speed: {mode: OS, max_kmh: 40}}]", "OS", "V_NVONSIGHT, 30 km/h"),
        ("rules: [{speed: {mode: TR, max_kmh: 5}}]", "TR", "brakes any movement"),
        ("rules: [{acknowledge: {mode: LS, within_s: 5.1}}]", "LS", "brakes after 5 s"),
        ("modes_not_used: [PT]", "TR", "in level 1, 2 and 3 it has no way out"),
        ("modes_not_used: [SB]", "NP", "no way out"),
        ("rules: [{never: {from: RV, condition: 28}}]", "RV", "no way out"),
        (
            "rules: [{never: {from: [SH], to: [SB, NL, TR]}}, {never: {from: PS, to: [SB, SL]}}]",
            "PS SH",
            "no way out",
        ),
        ("modes_not_used: [TR]", "FS LS OS", "on condition 12"),
        (
            "national_values: {T_NVCONTACT: 9, M_NVCONTACT: trip}\n"
            "rules: [{never: {condition: 41}}]",
            "FS LS OS",
            "on condition 41",
        ),
    ],
)
def test_a_planted_fault_gets_a_counterexample_that_the_table_can_run(
    tmp_path, text, failing, cause
):
    status, modes = verified(saved(tmp_path, text))
    assert (status, having(modes, "fails")) == (1, failing)
    for mode in failing.split():
        found, here = modes[mode]["counterexamples"][0], "NP"
        for arc in found["path"]:
            assert arc["condition"] in kernel_table().conditions_of(here, here := arc["to"])
        assert (here, cause in found["cause"]) == (mode, True), found


@pytest.mark.parametrize(
    "text",
    [
        "rules: [{never: {condition: 41}}]",
        "national_values: {V_NVONSIGHT: 40}\nrules: [{speed: {mode: OS, max_kmh: 40}}]",
        "modes_not_used: [SH]\nrules: [{speed: {mode: SH, max_kmh: 90}}]",
        "modes_not_used: [PT]\nlevels_not_used: [1, 2, 3]",
        "levels_not_used: [0, NTC, 1, 3]",
        "rules: [{acknowledge: {mode: OS, within_s: 5}}]",
    ],
)
def test_a_profile_that_only_narrows_the_standard_passes(tmp_path, text):
    assert verified(saved(tmp_path, text))[0] == 0


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("modes_not_used: [NP]", "NP cannot be left out"),
        ("levels_not_used: [0, NTC, 1, 2, 3]", "at least one level"),
        ("national_values: {A_NVMAXREDADH1: 0.33}", "is sent in steps of 0.05"),
        ("rules: [{name: x}]", "a rule needs one of"),
        ("rules: [{never: {}}]", "never needs from, to or condition"),
        ("rules: [{never: {condition: 9}}]", "has no condition 9"),
        ("rules: [{procedure: {modes: [NP, SB], conditions: [4, 5]}}]", "one condition for each"),
    ],
)
def test_a_bad_profile_names_its_line(tmp_path, text, told):
    result = cli("verify", "rules", saved(tmp_path, text))
    assert result.exit_code == 2
    assert "profile.yaml:2: " in result.stderr
    assert told in result.stderr


def test_a_run_takes_the_values_of_the_profile_that_it_names_and_keeps_it(tmp_path):
    profile = saved(tmp_path, NARROW)
    record = run(25, {"national_values": {"T_NVCONTACT": None}}, national_profile=str(profile))
    scenario = record.lines[0]["scenario"]
    assert scenario["line"]["national_values"]["V_NVONSIGHT"] == 25
    assert scenario["national_profile"]["modes_not_used"] == ["SH"]
    assert record.outcome.findings[-1][1:4] == ("national profile Narrow", True, "kept")


@pytest.mark.parametrize(
    ("profile", "keys", "told"),
    [
        ({"modes_not_used": ["SR"]}, {}, "it is in SR, which is not used"),
        ({"levels_not_used": [2]}, {}, "it is in level 2"),
        ({"rules": [{"never": {"condition": 8}}]}, {}, "SB to SR by condition 8"),
        ({"rules": [{"speed": {"mode": "SR", "max_kmh": 5}}]}, {}, "km/h in SR"),
        (
            {"national_values": {"V_NVSHUNT": 20}},
            {"line": {"national_values": {"V_NVSHUNT": 30}}},
            "the line has V_NVSHUNT 30, not 20",
        ),
    ],
)
def test_a_run_that_breaks_its_profile_fails(profile, keys, told):
    found = held(profile, 12, **keys)
    assert (found.passed, told in found.detail) == (False, True), found


@pytest.mark.parametrize(("within_s", "passed"), [(0.5, False), (2, True)])
def test_an_acknowledgement_is_timed_from_the_entry(within_s, passed):
    line = {"areas": [{"mode": "OS", "from_m": 340, "to_m": 900}]}
    rules = [{"acknowledge": {"mode": "OS", "within_s": within_s}}]
    assert held({"rules": rules}, 25, line).passed is passed


def test_a_log_is_held_to_a_profile(tmp_path):
    log, profile = tmp_path / "log.csv", saved(tmp_path, NARROW)
    log.write_text("M_MODE;M_LEVEL;Speed (km/h)\n6;3;0\n2;3;40,0\n1;3;20\n")
    assert cli("modes", "check", log, "--national-profile", profile).exit_code == 0
    log.write_text("M_MODE;M_LEVEL;Speed (km/h)\n2;4;41,5\n1;3;0\n14;3;0\n6;3;0\n3;3;0\n")
    result = cli("modes", "check", log, "--national-profile", profile, "--json")
    assert [each["line"] for each in json.loads(result.stdout)["checks"][1]["breaches"]] == [
        2,
        2,
        4,
        6,
    ]
