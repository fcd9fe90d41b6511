"""Typed options. A solver or a problem family declares them once, in its function's signature."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from types import SimpleNamespace, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, create_model

from saddlebench.errors import InputError, unknown

Place = tuple[str | int, ...]


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


_NUMBER = BeforeValidator(_not_a_flag)
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), _NUMBER]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False), _NUMBER]
Fraction = Annotated[float, Field(gt=0, le=1), _NUMBER]
OpenFraction = Annotated[float, Field(gt=0, lt=1), _NUMBER]
Count = Annotated[int, Field(ge=1), _NUMBER]
Whole = Annotated[int, Field(ge=0), _NUMBER]


class Options(BaseModel):
    """A group of keys that refuses unknown ones."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True)


class OptionError(InputError):
    """A wrong option, with the keys that lead to it so that a config can name the line."""

    def __init__(self, place: Place, reason: str) -> None:
        super().__init__(place, reason)
        self.place, self.reason = place, reason

    def __str__(self) -> str:
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.place).lstrip(".")
        return f"{keys}: {self.reason}" if keys else self.reason


def options_of(function: Callable[..., Any], supplied: Collection[str] = ()) -> type[Options]:
    """The parameters of `function` after its first, less those the caller supplies, as a model.

    A trailing underscore is dropped from the key, so that `lambda_` is written `lambda`.
    """
    fields: dict[str, Any] = {}
    for name, parameter in list(inspect.signature(function).parameters.items())[1:]:
        if name in supplied or parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        default = ... if parameter.default is parameter.empty else parameter.default
        fields[name] = (_annotation(function, parameter), Field(default, alias=name.removesuffix("_")))
    return create_model("Options", __base__=Options, **fields)


def _annotation(function: Callable[..., Any], parameter: inspect.Parameter) -> Any:
    """One that is absent, or names something imported only for type checkers, allows any value."""
    holder = SimpleNamespace(__annotations__={"it": parameter.annotation})
    try:
        found = get_type_hints(
            holder, getattr(inspect.unwrap(function), "__globals__", {}), include_extras=True
        )["it"]
    except (NameError, AttributeError, TypeError):
        return Any
    return Any if found is parameter.empty else found


def keys_of(model: type[BaseModel]) -> dict[str, Any]:
    """Each key as the user writes it, with its type."""
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def alternatives(annotation: Any) -> Iterator[Any]:
    """The members of a union, or the type itself, without constraints."""
    if get_origin(annotation) is Annotated:
        yield from alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from alternatives(member)
    else:
        yield annotation


def takes_list(annotation: Any) -> bool:
    """Whether a list is one value of this type, rather than a grid."""
    return any((get_origin(member) or member) in (list, tuple) for member in alternatives(annotation))


def describe(annotation: Any) -> str:
    """A type in the user's words."""
    words = {bool: "true | false", int: "integer", float: "number", str: "text", Any: "any"}
    parts = []
    for member in alternatives(annotation):
        if get_origin(member) is Literal:
            parts += [str(choice) for choice in get_args(member)]
        elif takes_list(member):
            parts.append("list")
        elif member is not type(None):
            parts.append(words.get(member, "name or mapping"))
    return " | ".join(parts)


Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], values: Any, place: Place = (), context: Any = None) -> Model:
    """`values` as a `model`, or an OptionError for the first fault."""
    try:
        return model.model_validate(values, context=context)
    except ValidationError as error:
        # A misspelt key also leaves one missing; the misspelling is the better clue.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        keys, annotation, siblings = _follow(model, fault["loc"])
        raise OptionError((*place, *keys), _reason(fault, annotation, siblings)) from None


def _follow(annotation: Any, location: Place) -> tuple[Place, Any, list[str]]:
    """Walk pydantic's location: the user's keys, the type there and the keys allowed beside it."""
    keys: list[str | int] = []
    siblings: list[str] = []
    for key in location:
        for member in alternatives(annotation):
            if get_origin(member) is None and isinstance(member, type) and issubclass(member, BaseModel):
                fields = keys_of(member)
                annotation, siblings = fields.get(str(key), Any), list(fields)
            elif get_origin(member) is dict or (takes_list(member) and isinstance(key, int)):
                annotation = (get_args(member) or (Any,))[-1 if get_origin(member) is dict else 0]
            else:
                continue
            keys.append(key)
            break
    return tuple(keys), annotation, siblings


def _reason(fault: Mapping[str, Any], annotation: Any, siblings: list[str]) -> str:
    match fault["type"]:
        case "extra_forbidden" | "invalid_key":
            return unknown("key", fault["loc"][-1], siblings)
        case "missing":
            return "this key is required; add it"
        case "literal_error" if get_origin(next(alternatives(annotation))) is Literal:
            return unknown("value", fault["input"], describe(annotation).split(" | "))
        case "too_short":
            return "the list is too short; give at least one value"
        case "value_error":
            return str(fault["ctx"]["error"])
        case "model_type" | "dict_type":
            return f"expected `key: value` pairs, not {fault['input']!r:.60}"
    return f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r:.60}"
