"""JSON Schemas for editors, from the structs that the files are bound to."""

from collections.abc import Collection, Mapping
from typing import Any

import msgspec
from msgspec import inspect

from hil.scenario.scalars import choices_of

Schema = dict[str, Any]

_NUMBER_AS_TEXT = r"^([-+]?[0-9._]+([eE][-+]?[0-9]+)?|0[xX][0-9a-fA-F]+)$"  # 1e-5, to YAML 1.1
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "multiple_of": "multipleOf"}
_FLAGS = {"on": True, "yes": True, "true": True, "off": False, "no": False, "false": False}
PATH: Schema = {"type": "string", "description": "The path of a file."}


class Writer:
    """`included` and `lenient` are as for a Binder."""

    def __init__(self, *, included: Collection[type] = (), lenient: Collection[type] = ()) -> None:
        self._included, self._lenient = included, lenient
        self._names: dict[type, str] = {}
        self._definitions: dict[str, Schema] = {}

    def document(self, struct: type, title: str) -> Schema:
        """Draft 7, which every editor reads."""
        root = dict(self.definition(struct))
        head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": title}
        others = {k: v for k, v in self._definitions.items() if k != self._names[struct]}
        return head | root | {"definitions": others}

    def definition(self, struct: type) -> Schema:
        """For the caller to refine, where the type of a key depends on others."""
        self.reference(struct)
        return self._definitions[self._names[struct]]

    def reference(self, struct: type) -> Schema:
        return self._struct(inspect.type_info(struct))

    def _of(self, kind: inspect.Type) -> Schema:
        match kind:
            case inspect.UnionType():
                return {"anyOf": [self._of(each) for each in kind.types]}
            case inspect.StructType():
                own = self._struct(kind)
                return {"anyOf": [own, PATH]} if kind.cls in self._included else own
            case inspect.DictType():
                return {"type": "object", "additionalProperties": self._of(kind.value_type)}
            case inspect.VarTupleType():
                sizes = _given(kind, {"min_length": "minItems", "max_length": "maxItems"})
                types = "array" if kind.min_length else ["array", "null"]
                return {"type": types, "items": self._of(kind.item_type), **sizes}
            case inspect.TupleType():
                items = [self._of(each) for each in kind.item_types]
                sizes = dict.fromkeys(("minItems", "maxItems"), len(items))
                return {"type": "array", "items": items, **sizes}
        return _scalar(kind)

    def _struct(self, kind: Any) -> Schema:
        if kind.cls not in self._names:
            name = kind.cls.__name__.lstrip("_")
            while name in self._definitions:
                name += "_"
            self._names[kind.cls], self._definitions[name] = name, {}
            self._definitions[name] |= {
                "type": "object",
                "properties": {field.encode_name: self._field(field) for field in kind.fields},
                "required": [field.encode_name for field in kind.fields if field.required],
                "additionalProperties": kind.cls in self._lenient,
            }
        return {"$ref": f"#/definitions/{self._names[kind.cls]}"}

    def _field(self, field: inspect.Field) -> Schema:
        is_plain = isinstance(field.default, str | int | float) and field.default != ""
        default = msgspec.json.decode(msgspec.json.encode(field.default)) if is_plain else None
        return self._of(field.type) | ({} if default is None else {"default": default})


def _scalar(kind: inspect.Type) -> Schema:
    match kind:
        case inspect.IntType() | inspect.FloatType():
            number = "integer" if isinstance(kind, inspect.IntType) else "number"
            return {"type": [number, "string"], "pattern": _NUMBER_AS_TEXT, **_given(kind, _BOUNDS)}
        case inspect.StrType():
            sizes = _given(kind, {"min_length": "minLength", "max_length": "maxLength"})
            return {"type": ["string", "number", "boolean"], **sizes}
        case inspect.BoolType():
            return {"type": ["boolean", "string"], "pattern": f"^({'|'.join(_FLAGS)})$"}
        case inspect.NoneType():
            return {"type": "null"}
        case inspect.EnumType() | inspect.LiteralType():
            values = msgspec.to_builtins(list(choices_of(kind).values()))
            plain = [int(each) if str(each).isdigit() else each for each in values]
            flags = [_FLAGS[each] for each in values if each in _FLAGS]
            quoted = [each for each in values if each not in plain]
            return {"enum": [*plain, *flags, *quoted]}
    return {}


def _given(kind: inspect.Type, keywords: Mapping[str, str]) -> Schema:
    values = {keyword: getattr(kind, name) for name, keyword in keywords.items()}
    return {keyword: value for keyword, value in values.items() if value is not None}
