"""What all data entry windows share: the checks of what is entered."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from etcs import dmi_windows as described
from etcs.dmi import WindowName
from onboard.kernel.state import OnBoard

Fields = Mapping[str, str]
Accept = Callable[[OnBoard, Fields], WindowName]


class EntryError(ValueError):
    """The window stays open and shows this."""


class Form(NamedTuple):
    fields: Callable[[OnBoard], dict[str, str]]
    accept: Accept


def checked(fields: Fields, field: described.Field) -> str:
    if not field.accepts(fields[field.name]):
        raise EntryError(f"{field.name}: enter {field.wanted}")
    return fields[field.name]


def number_in(fields: Fields, field: described.Field) -> int:
    return int(checked(fields, field))


def choice_in(fields: Fields, name: str, choices: Iterable[Any]) -> Any:
    by_text = {as_text(choice): choice for choice in choices}
    for text, choice in by_text.items():
        if text.casefold() == fields[name].casefold():
            return choice
    raise EntryError(f"{name}: enter one of {', '.join(by_text)}")


def as_text(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def is_validated(fields: Fields) -> bool:
    return bool(choice_in(fields, "validated", (True, False)))


def validation(fields: Callable[[OnBoard], dict[str, str]], accept: Accept) -> Form:
    return Form(lambda ob: fields(ob) | {"validated": "yes"}, accept)
