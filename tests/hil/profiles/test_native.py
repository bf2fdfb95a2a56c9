"""Two ends of the native profile, back to back."""

from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.component import Routed
from etcs.signals import BrakeCommand
from hil.devices.roles import INTERFACES, Role
from hil.links.link import Medium
from tests.hil.profiles.test_native_support import Pair, examples_of


@pytest.mark.parametrize("medium", list(Medium))
@pytest.mark.parametrize("role", get_args(Role))
@settings(max_examples=8)
@given(data=st.data())
def test_every_signal_crosses(role, medium, data):
    pair = Pair(medium, [role], trains=("T1", "T2"))
    for end, kinds in (pair.bench, INTERFACES[role].gets), (pair.device, INTERFACES[role].sends):
        for kind in sorted(kinds, key=lambda kind: kind.__name__):
            sent = signal = data.draw(examples_of(kind))
            if role == "rbc":
                sent = signal = Routed("T2", signal)
            if kind is BrakeCommand and medium in (Medium.CAN, Medium.CAN_FD):
                signal = BrakeCommand(sent.service, sent.emergency, sent.traction_cut_off)
            assert end.carries(kind)
            assert pair.send(end, sent) == [signal]
