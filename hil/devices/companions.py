"""What the bench still does for a role that a device has taken."""

from collections.abc import Iterator

from etcs.component import Component, Signal
from etcs.dmi import Display
from etcs.entries import RadioEntry, seconds
from etcs.language.codec import TRAIN_TO_TRACK
from etcs.signals import Primitive, RadioRequest, TrainInputs
from hil.devices.device import Device
from hil.devices.odometer.conditioner import Conditioner
from hil.devices.odometer.judge import Judge
from hil.profiles.profile import Profile
from hil.world.train import Train
from onboard.dmi import Screen, Touch
from onboard.tiu import TrainInterface


class _DriversView(Component):
    """The built-in driver sees what the DMI is sent."""

    def __init__(self) -> None:
        super().__init__()
        self.handlers = {Display: lambda now, display: self.emit(Screen(display))}


class _SecondPanel(Component):
    """The built-in driver's inputs, where the profile cannot take them to the DMI."""

    def __init__(self) -> None:
        super().__init__()
        self.handlers = {Touch: lambda now, touch: self.emit(touch.input)}


class _BrakeRelays(TrainInterface):
    """The emulated train still brakes as commanded. The desk's switches come from the device."""

    def emit(self, signal: Signal) -> None:
        if not isinstance(signal, TrainInputs):
            super().emit(signal)


class _SentMessages(Component):
    """The bench cannot know what an RBC accepts, so it records what is sent to it."""

    def __init__(self, train: str) -> None:
        super().__init__()
        self._train = train
        self.handlers = {RadioRequest: self._on_request}

    def _on_request(self, now: int, request: RadioRequest) -> None:
        if request.primitive is Primitive.DATA and (data := request.data):
            direction = TRAIN_TO_TRACK.name
            self.emit(RadioEntry(seconds(now), self._train, direction, data[0], data.hex().upper()))


def companions(device: Device, train: Train, profile: Profile) -> Iterator[Component]:
    if "odometry" in device.roles:
        settings = device.odometer
        yield Judge(device.name, settings, train) if settings.under_test else Conditioner(settings)
    if "dmi" in device.roles:
        yield _DriversView()
        if not profile.carries(Touch):
            yield _SecondPanel()
    if "tiu" in device.roles:
        yield _BrakeRelays()
    if "rbc" in device.roles:
        yield _SentMessages(train.id)
