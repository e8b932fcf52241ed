"""From a wrong keyword to the right one."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar, cast, get_args

from . import _native

T = TypeVar("T")


def suggest(error: TypeError, function: Callable[..., Any]) -> None:
    """If the error is about an unknown keyword of the function, adds the one that was probably meant."""
    text = str(error)
    wrong = re.search(r"unexpected keyword argument '(\w+)'", text)
    if wrong is None or "did you mean" in text.lower():
        return
    known = []
    for name, parameter in inspect.signature(function).parameters.items():
        is_many = parameter.kind is parameter.VAR_KEYWORD
        known += [key for own in get_args(parameter.annotation) for key in own.__annotations__] if is_many else [name]
    meant = _native.suggestion(wrong[1], [name for name in known if name not in ("self", "x")])
    if meant not in (None, wrong[1]):
        # A list of all keywords stays at the end.
        error.args = (f"did you mean {meant!r}? Got the {text}" if ";" in text else f"{text}; did you mean {meant!r}?",)


def suggesting(target: T) -> T:
    """Has a function, or the constructor and each public method of a class, `suggest` keywords."""
    if isinstance(target, type):
        for name, member in list(vars(target).items()):
            if inspect.isfunction(member) and (name == "__init__" or not name.startswith("_")):
                setattr(target, name, suggesting(member))
        return target
    function = cast(Callable[..., Any], target)

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except TypeError as error:
            suggest(error, function)
            raise

    return cast(T, call)
