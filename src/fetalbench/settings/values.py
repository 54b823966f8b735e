"""The kinds of value that settings have. Each undoes what editors and YAML do to a clear value."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, Strict

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
T = TypeVar("T")


def _number(value: Any) -> Any:
    """Takes "40", 40.0 and 1e-3, which YAML reads as text."""
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        value = float(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _flag(value: Any) -> Any:
    return {"true": True, "false": False}.get(_word(value), value) if type(value) is str else value


def _each_once(values: Sequence[Any]) -> Sequence[Any]:
    if not values:
        raise ValueError("at least one item")
    if len(set(values)) < len(values):
        raise ValueError("each item only once")
    return values


def _ascending(values: Sequence[Any]) -> Sequence[Any]:
    if list(values) != sorted(values):
        raise ValueError("the lower value first")
    return values


def _orthogonal(name: str) -> str:
    import pywt

    if name not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(name).orthogonal:
        raise ValueError("an orthogonal wavelet of PyWavelets, such as haar, db4, sym8 or coif4")
    return name


def _name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", text):
        raise ValueError("letters, digits, - and _, starting with a letter")
    return text


Whole = Annotated[int, Strict(), BeforeValidator(_number)]
Number = Annotated[float, Strict(), BeforeValidator(_number)]
Flag = Annotated[bool, Strict(), BeforeValidator(_flag)]
Text = Annotated[str, Field(min_length=1)]
Name = Annotated[str, AfterValidator(_name)]
Wavelet = Annotated[str, AfterValidator(_orthogonal)]

Choice = Annotated[T, BeforeValidator(_word)]  # of a Literal, in any letter case
Some = Annotated[tuple[T, ...], AfterValidator(_each_once)]
Ascending = Annotated[T, AfterValidator(_ascending)]
Band = Annotated[Ascending[Some[T]], Field(min_length=2, max_length=2)]  # a low and a high edge

Count = Annotated[Whole, Field(ge=1)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]
Seconds = Annotated[Number, Field(ge=3, le=3600)]
Bpm = Annotated[Number, Field(ge=40, le=240)]
Decibels = Annotated[Number, Field(ge=-100, le=100)]
Levels = Annotated[tuple[Decibels, ...], Field(min_length=1)]
