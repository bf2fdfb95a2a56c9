import pytest

from hil.scenario.loading import load_scenario
from tests.support.runs import cli

GOOD = """\
format: 1
name: Köln
duration_s: 5
line:
  level: 2
  length_m: 5000
  speeds: [{from_m: 0, kmh: 100}]
  balise_groups:
    - {id: 1, at_m: 350}
  signals:
    - {id: S1, at_m: 900}
  national_values: {T_NVCONTACT: 20}
trains:
  - {id: T1, start_m: 300}
events:
  - {at_s: 1, signal: {id: S1, aspect: stop}}
expect:
  - {mode: SB}
"""


def refusal(tmp_path, *args):
    result = cli("run", *args, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout, (tmp_path / "out").exists()) == (2, "", False)
    return result.stderr


ACTION = "signal: {id: S1, aspect: stop}"
BAD_ACTIONS = {
    "driver: {press: shunt}": "press must be acknowledge, enter,",
    "driver: {enter: {kmh: 5, days: 1}}": "no form has all of kmh, days",
    "driver: {press: start, enter: {kmh: 5}}": "start opens no form",
    "driver: {press: level, enter: {kmh: 5}}": "no field of level named kmh; there are: level, ntc",
    "driver: {drive_m: 5, drive_to_m: 9}": "give only one of",
    "driver: {drive_to_m: 9000}": "the stop at 9000 m is off the line",
    "train_data: {max_kmh: 33}": "max_kmh must be a multiple of 5",
    "balise: {group: 1}": "needs one of fault, hex and fields",
    "balise: {group: 1, country: 4, fault: none}": "no balise group 1 in country 4",
    "balise: {group: 1, hex: 12G4}": "'G' is not a hex digit",
    f"balise: {{group: 1, hex: {'F' * 220}}}": "a balise holds 830 bits",
    "balise: {group: 1, fields: {N_PIG: 8}}": "N_PIG has 3 bits, which cannot hold 8",
    "balise: {group: 1, fields: {N_PIG: one}}": "N_PIG must be a whole number, not 'one'",
    "rbc: {fields: {NID_EM: 1}}": "begin with NID_MESSAGE",
    "rbc: {fields: {NID_MESSAGE: 16}}": "expected NID_EM, but the fields end",
    "rbc: {hex: '10', emergency_stop: revoke}": "takes one of hex, fields and an order",
}


@pytest.mark.parametrize(
    ("right", "wrong", "line", "cause"),
    [
        *((ACTION, wrong, 16, cause) for wrong, cause in BAD_ACTIONS.items()),
        (ACTION, "rbc: {fields: [\n{NID_MESSAGE: 16},\n[NID_ME, 1]]}", 18, "NID_EM, not NID_ME"),
        ("start_m: 300", "start_m: 300, normal_service: {mps2: [[5, 1]]}", 14, "start at 0"),
        ("at_s: 1,", "on_message: 99,", 16, "there is no radio message 99"),
        ("at_s: 1,", "at_s: 1, occurrence: 2,", 16, "a time comes only once"),
        ("start_m: 300", "start_m: 300, level: 1, levels: [2]", 14, "not fitted for level 1"),
        ("length_m", "lenght_m", 6, "unknown key 'lenght_m' in line; did you mean 'length_m'?"),
        ("at_m: 350", "at_m: 5350", 9, "balise group 1 at 5350 m is off the line"),
        ("at_m: 350", "at_m: 4999", 9, "a balise of group 1 at 5002 m is off the line"),
        ("kmh: 100", "kmh: fast", 7, "kmh must be a multiple of 5 from 0 up to 600, not 'fast'"),
        ("duration_s: 5", "duration_s: .nan", 3, "duration_s must be a number above 0"),
        ("duration_s: 5\n", "", 1, "lacks the key 'duration_s'"),
        ("name: Köln", "duration_s: 6", 3, "the key 'duration_s' is repeated"),
        ("format: 1", "format: 2", 1, "format must be 1, not '2'"),
        ("T_NVCONTACT: 20", "M_NVKTINT: 1.12", 12, "M_NVKTINT is sent in steps of 0.05"),
        ("{id: S1, aspect", "{id: S9, aspect", 16, "there is no signal S9; there are: S1"),
        ("at_s: 1,", "at_s: 1, at_m: 5,", 16, "an event needs one trigger"),
        ("signal: {id: S1, aspect: stop}", "radio: {}", 16, "this radio action does nothing"),
        ("mode: SB", "mode: SB, condition: 41", 18, "no transition to SB by condition 41"),
        (
            "  - {id: T1, start_m: 300}",
            "  - {id: T1, start_m: 300}\n  - {id: T2, start_m: 700}",
            15,
            "no signal separates",
        ),
        ("  level: 2", "\tlevel: 2", 5, "indent with spaces, not tabs"),
        ("mode: SB", "mode: " + "[" * 50 + "]" * 50, 18, "nested more than 40 deep"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_exits_2_with_the_file_the_line_and_the_cause(
    tmp_path, right, wrong, line, cause
):
    path = tmp_path / "s.yaml"
    path.write_text(GOOD.replace(right, wrong, 1))
    message = refusal(tmp_path, path)
    assert message.startswith(f"error: {path}:{line}: ")
    assert cause in message


def test_a_missing_file_is_named_with_the_line_that_asks_for_it(tmp_path):
    path, line = tmp_path / "s.yaml", tmp_path / "line.yaml"
    assert refusal(tmp_path, path) == f"error: {path}: no such file or directory\n"
    path.write_text("format: 1\nduration_s: 1\nline: line.yaml\ntrains: [{id: A, start_m: 5}]\n")
    assert refusal(tmp_path, path) == f"error: {path}:3: the line file {line} is not found\n"
    line.write_text("level: 2\nlength_m: 100\nspeeds: [{from_m: 200, kmh: 50}]\n")
    assert refusal(tmp_path, path).startswith(f"error: {line}:3: a step of speeds at 200 m is off")


def test_a_bad_rig_is_named(tmp_path):
    (tmp_path / "s.yaml").write_text(GOOD)
    (tmp_path / "rig.yaml").write_text("format: 1\nbus: http://localhost\n")
    assert "rig.yaml:2: bus must be" in refusal(
        tmp_path, tmp_path / "s.yaml", "--rig", tmp_path / "rig.yaml"
    )


@pytest.mark.parametrize(
    "saved",
    [
        GOOD.encode("utf-8-sig"),
        GOOD.encode("utf-16"),
        GOOD.encode("utf-16-le"),
        GOOD.encode("cp1252"),
        GOOD.replace("\n", "\r\n").encode(),
        GOOD.replace("SB", "sb")
        .replace("T_NVCONTACT", "t_nvcontact")
        .replace("stop", "Stop")
        .encode(),
        GOOD.replace("at_m: 350", "at_m: 0350").replace("5000", "5e3").encode(),
        GOOD.replace("{id: T1, start_m: 300}", "{<<: {id: T0, start_m: 300}, id: T1}").encode(),
    ],
    ids=["bom", "utf-16", "utf-16 unmarked", "windows", "crlf", "case", "numbers", "merge"],
)
def test_other_ways_of_saving_give_the_same_scenario(tmp_path, saved):
    (tmp_path / "plain.yaml").write_text(GOOD, encoding="utf-8")
    (tmp_path / "other.yaml").write_bytes(saved)
    assert load_scenario(tmp_path / "other.yaml") == load_scenario(tmp_path / "plain.yaml")
