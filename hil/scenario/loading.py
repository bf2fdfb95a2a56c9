"""Loading a scenario, and the checks that its types alone cannot make."""

from functools import partial
from pathlib import Path
from typing import NoReturn

from msgspec import Struct, structs

from etcs.dmi import Button
from etcs.language.codec import TRACK_TO_TRAIN, TRAIN_TO_TRACK
from etcs.terms import UNKNOWN_LRBG
from hil.errors import InputError
from hil.safety.rules.loading import with_profile
from hil.scenario import by_hand
from hil.scenario.actions import BaliseAction, RbcAction
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.callers import check_train
from hil.scenario.checks import Checks, check_steps
from hil.scenario.collecting import each
from hil.scenario.expectation_checks import ExpectationChecks
from hil.scenario.gnss_checks import with_patterns_laid
from hil.scenario.infill_checks import InfillChecks
from hil.scenario.journey_checks import JourneyChecks
from hil.scenario.level_3_checks import TrafficChecks
from hil.scenario.line_checks import check_line, rbc_order_fault
from hil.scenario.model import ACTIONS, TRIGGERS, Event, Scenario, named
from hil.scenario.radio_checks import check_radio_event, checked_radio
from hil.world.driver import menus
from hil.world.driver.orders import DriverOrder, as_typed
from hil.world.train import Train
from trackside.line import Line
from trackside.rbc.rbc import RbcOrder


def load_scenario(path: Path, binder: Binder | None = None) -> Scenario:
    binder = binder or Binder(included=[Line])
    scenario = with_profile(binder, binder.load(path, Scenario))
    scenario = structs.replace(scenario, line=with_patterns_laid(binder, scenario.line))
    _Checks(binder, scenario).run()
    radio = checked_radio(binder, scenario.radio, scenario.line, path.parent)
    return structs.replace(scenario, radio=radio, name=scenario.name or path.stem)


def check_event(scenario: Scenario, event: Event) -> None:
    """For one that comes from no file. Raises InputError."""
    _Checks(_NoFile(), scenario)._event((), event)


class _NoFile(Binder):
    def fail(self, path: KeyPath, cause: str) -> NoReturn:
        raise InputError(cause)


class _Checks(Checks):
    def __init__(self, binder: Binder, scenario: Scenario) -> None:
        super().__init__(binder, scenario.line)
        self._scenario = scenario
        self._journeys = JourneyChecks(binder, scenario.line)

    def run(self) -> None:
        if not check_line(self._binder, self._line):
            return
        each(self._binder, self._trains, partial(self._journeys.trains, self._scenario.trains))
        for index, event in enumerate(self._scenario.events):
            each(self._binder, partial(self._event, ("events", index), event))
        for index, expectation in enumerate(self._scenario.expect):
            check = ExpectationChecks(self._binder, self._scenario).run
            each(self._binder, partial(check, ("expect", index), expectation))

    def _trains(self) -> None:
        trains = self._scenario.trains
        self._unique(("trains",), "id", (train.id for train in trains))
        self._unique(("trains",), "engine", self._scenario.engines)
        for index, train in enumerate(trains):
            self._on_line(("trains", index, "start_m"), f"train {train.id}", train.start_m)
            if train.level and train.level not in train.levels:
                cause = f"{train.id} is not fitted for level {train.level}"
                self._fail(("trains", index, "level"), cause)
            if train.antenna_m > train.length_m:
                self._fail(("trains", index, "antenna_m"), "antenna_m is beyond the train's length")
            self._brake_tables(("trains", index), train)
        TrafficChecks(self._binder, self._line).run(trains)

    def _brake_tables(self, path: KeyPath, train: Train) -> None:
        models: dict[KeyPath, Struct | None] = {
            ("gamma",): train.gamma,
            ("normal_service",): train.normal_service,
            **{("reduced_brakes", n): each for n, each in enumerate(train.reduced_brakes)},
        }
        for steps, model in models.items():
            for key, table in structs.asdict(model).items() if model else ():
                if key == "above":
                    for number, (_, stronger) in enumerate(table):
                        check_steps(self._binder, (*path, *steps, key, number), stronger)
                elif key != "without":
                    check_steps(self._binder, (*path, *steps, key), table)

    def _trigger(self, path: KeyPath, event: Event) -> None:
        if len(named(event, TRIGGERS)) != 1:
            self._fail(path, f"an event needs one trigger: {', '.join(TRIGGERS)}")
        if event.at_s is not None and event.occurrence > 1:
            self._fail((*path, "occurrence"), "a time comes only once")
        self._on_line((*path, "at_m"), "this event", event.at_m)
        known = TRACK_TO_TRAIN.messages.keys() | TRAIN_TO_TRACK.messages.keys()
        if event.on_message is not None and event.on_message not in known:
            self._fail((*path, "on_message"), f"there is no radio message {event.on_message}")

    def _driver_order(self, path: KeyPath, order: DriverOrder) -> None:
        self._on_line((*path, "drive_to_m"), "the stop", order.drive_to_m)
        if sum(each is not None for each in (order.drive, order.drive_to_m, order.drive_m)) > 1:
            self._fail(path, "give only one of drive, drive_to_m and drive_m")
        if order.enter is None:
            return
        fields = as_typed(order.enter)
        if order.press in (None, Button.ENTER):
            if not menus.buttons_for(fields):
                self._fail((*path, "enter"), f"no form has all of {', '.join(fields)}")
        elif order.press not in menus.FORM_FIELDS:
            self._fail((*path, "enter"), f"{order.press} opens no form to enter this in")
        else:
            what, names = f"field of {order.press} named", menus.FORM_FIELDS[order.press]
            for name in fields:
                self._known((*path, "enter", name), what, name, names)

    def _has_radar(self, event: Event) -> bool:
        name = self._scenario.train_of(event)
        return any(t.id == name and t.odometry.radar for t in self._scenario.trains)

    def _event(self, path: KeyPath, event: Event) -> None:
        self._trigger(path, event)
        if len(actions := named(event, ACTIONS)) != 1:
            self._fail(path, f"an event needs one action: {', '.join(ACTIONS)}")
        ((name, action),) = actions.items()
        if all(getattr(action, each.name) == each.default for each in structs.fields(action)):
            keys = ", ".join(action.__struct_fields__)
            self._fail((*path, name), f"this {name} action does nothing; its keys are {keys}")
        check_train(self._binder, path, self._scenario, event)
        self._journeys.event(path, event)
        if event.driver:
            self._driver_order((*path, "driver"), event.driver)
        if event.odometry and event.odometry.radar_outage_s and not self._has_radar(event):
            self._fail((*path, name), "the train has no radar: give it odometry: {radar: {}}")
        if event.radio:
            check_radio_event(self._binder, (*path, name), event.radio)
        if event.leu:
            InfillChecks(self._binder, self._line).leu_fault((*path, name), event.leu)
        if event.signal:
            signals = [signal.id for signal in self._line.signals]
            self._known((*path, "signal", "id"), "signal", event.signal.id, signals)
        try:
            if event.balise:
                self._balise_action((*path, name), event.balise)
            if event.rbc:
                self._rbc_action((*path, name), event.rbc)
        except by_hand.ContentError as error:
            self._fail((*path, name, *error.path), str(error))

    def _balise_action(self, path: KeyPath, action: BaliseAction) -> None:
        line = self._line
        numbers = dict.fromkeys(group.id for group in line.balise_groups)
        self._known((*path, "group"), "balise group", action.group, numbers)
        countries = [line.country_of(group) for group in line.groups_named(action.group)]
        what = f"balise group {action.group} in country"
        self._known((*path, "country"), what, action.country, countries)
        group, *others = line.groups_named(action.group, action.country)
        if others:
            self._fail((*path, "group"), f"several countries have a group {group.id}: add country")
        self._known((*path, "index"), "index", action.index, range(group.balises))
        if len(named(action, ("fault", "hex", "fields"))) != 1:
            self._fail(path, "a balise action needs one of fault, hex and fields")
        if action.is_by_hand:
            by_hand.telegram_order(action, self._line, group)

    def _rbc_action(self, path: KeyPath, action: RbcAction) -> None:
        if not action.is_by_hand:
            if cause := rbc_order_fault(action.order, self._line):
                self._fail(path, cause)
        elif len(named(action, ("hex", "fields"))) > 1 or action.order != RbcOrder():
            self._fail(path, "an rbc action takes one of hex, fields and an order")
        else:
            by_hand.message_order(action, UNKNOWN_LRBG, {})
