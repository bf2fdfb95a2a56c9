import json

import pytest
import yaml
from jsonschema import Draft7Validator

from hil.cli.schema import KINDS
from tests.support import samples
from tests.support.runs import cli

PUBLISHED = samples.ROOT / "schemas"


def _validator(kind):
    return Draft7Validator(json.loads((PUBLISHED / f"{kind}.schema.json").read_text()))


def test_the_published_schemas_are_fresh(tmp_path):
    assert cli("schema", "--out", tmp_path).exit_code == 0
    fresh, published = ({p.name: p.read_text() for p in d.iterdir()} for d in (tmp_path, PUBLISHED))
    is_fresh = fresh == published
    assert is_fresh, "run: etcs-hil schema --out schemas"
    assert cli("schema", "Rig").stdout == fresh["rig.schema.json"]
    assert cli("schema").stdout.split() == list(KINDS)
    Draft7Validator.check_schema(json.loads(fresh["rig.schema.json"]))


def test_they_accept_every_sample_and_no_unknown_key(tmp_path):
    kinds = samples.copied_to(tmp_path)
    kinds |= dict.fromkeys(samples.ROOT.glob("hil/acceptance/scenarios/*.yaml"), "scenario")
    validators = {kind: _validator(kind) for kind in KINDS}
    assert validators.keys() <= set(kinds.values())
    for path, kind in kinds.items():
        if validator := validators.get(kind):
            content = yaml.load(path.read_text("utf-8"), yaml.CSafeLoader)
            assert [error.message for error in validator.iter_errors(content)] == [], path.name
            (content["track"] if kind == "braking-case" else content)["lenght_m"] = 1
            assert not validator.is_valid(content), path.name


@pytest.mark.parametrize(
    ("device", "is_valid"),
    [
        ("profile: text, settings: {prefix: ODO}", True),
        ("settings: {prefix: ODO}", False),
        ("odometer: {metres_per_pulse: 0}", False),
        ("zero_macs: perhaps", False),
    ],
)
def test_settings_follow_the_profile_and_values_their_range(device, is_valid):
    rig = yaml.safe_load(f"{{format: 1, devices: [{{roles: [odometry], link: x, {device}}}]}}")
    assert _validator("rig").is_valid(rig) == is_valid
