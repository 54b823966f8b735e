"""The filters that the settings ask for, and the names that the study gives its rows."""

from dataclasses import replace

from fetalbench.methods.builtin.sound_filters.grid import (
    FilterSettings,
    SoundFilter,
    sound_filter_grid,
)
from fetalbench.studies.catalog import Settings

BEST = "F1"  # the optimal filter of the paper
REFERENCE = "reference"  # a row that holds the true or the CTG rate
OURS = "auto"  # no part of the paper, so it is treated as an added method
TRACKER = "auto, own tracker"  # the rate that `auto` finds itself, without the delineator


def filters_of(settings: Settings) -> list[SoundFilter]:
    return sound_filter_grid(**settings["fpcg"]["grid"])


def filter_names(settings: Settings) -> list[str]:
    return [cell.name for cell in filters_of(settings)]


def filter_settings(settings: Settings) -> FilterSettings:
    block = settings["fpcg"]
    low_hz, high_hz = block["band_hz"]
    return FilterSettings(block["scale"], block["phase"], (low_hz, high_hz), block["depth"])


def soft_and_hard(filters: list[SoundFilter]) -> list[tuple[str, str]]:
    """The names of each pair of filters that differ only in their rule."""
    pairs = [(cell, replace(cell, rule="hard")) for cell in filters if cell.rule == "soft"]
    return [(soft.name, hard.name) for soft, hard in pairs if hard in filters]
