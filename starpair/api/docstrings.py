"""Writes into a public function's docstring what each of its arguments means.

The words are those of the command's flags, so that `help()`, `--help` and the service never disagree.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import TypeVar

from starpair.options import Option

Function = TypeVar("Function", bound=Callable[..., object])

_ONLY_IN_PYTHON = {"location": "an Astropy EarthLocation, in place of lat, lon and height"}


def _line(keyword: str, option: Option | None, words: str) -> str:
    unit = f" ({option.unit})" if option and option.unit else ""
    return f"    {keyword}{unit}: {words}"


def described(options: Sequence[Option] = (), **own: str) -> Callable[[Function], Function]:
    """`own` has the words for arguments that no flag stands for. They go before the docstring's example."""
    by_keyword = {option.keyword: option for option in options}
    words = _ONLY_IN_PYTHON | {keyword: option.help for keyword, option in by_keyword.items()} | own

    def describe(function: Function) -> Function:
        if function.__doc__ is None:  # under python -OO
            return function
        parameters = inspect.signature(function).parameters.values()
        named = [parameter.name for parameter in parameters if parameter.kind != parameter.VAR_KEYWORD]
        lines = ["Arguments:", *(_line(name, by_keyword.get(name), words[name]) for name in named)]
        if len(named) < len(parameters):
            further = [keyword for keyword in by_keyword if keyword not in named]
            lines += ["", "Further keywords:", *(_line(name, by_keyword[name], words[name]) for name in further)]
        opening, heading, example = inspect.cleandoc(function.__doc__).partition("Example:")
        function.__doc__ = opening + "\n".join(lines) + f"\n\n{heading}{example}"
        return function

    return describe
