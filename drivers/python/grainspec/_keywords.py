"""Keywords, from the library's one table of options. Values go to it as the text of a command line."""
from __future__ import annotations

import difflib
import errno
import inspect
import numbers
import os
import textwrap
from typing import Any, Callable, Iterable, Mapping, NamedTuple, TypeVar

import numpy as np

from ._errors import InputError, UnknownKeyword, spelt
from ._library import core, require_core

Words = list[tuple[str, bytes]]
Call = TypeVar("Call", bound=Callable[..., Any])


class Option(NamedTuple):
    topic: str
    name: str
    form: str
    help: str
    kind: str

    @property
    def keyword(self) -> str:
        return self.name.replace("-", "_")


def scalar_text(value: Any) -> str:
    """Every digit is kept."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    if isinstance(value, (bool, np.bool_)) or not isinstance(value, numbers.Complex):
        raise TypeError
    if isinstance(value, numbers.Integral):
        return str(int(value))
    number = complex(value)
    return repr(number.real).removesuffix(".0") + (f"{number.imag:+}i" if number.imag else "")


def is_several(value: Any) -> bool:
    return isinstance(value, (tuple, list, range)) or (isinstance(value, np.ndarray) and value.ndim > 0)


def item_text(value: Any) -> str:
    """A range of sites, or a conductivity: a number, its principal values or a symmetric matrix."""
    if isinstance(value, (slice, range)) and value.step in (None, 1):
        value = (value.start or 0, value.stop)
    if not is_several(value):
        return scalar_text(value)
    if len(value) == 3 and all(is_several(row) and len(row) == 3 for row in value):
        if not np.allclose(value, np.transpose(value), rtol=0, atol=1e-12 * np.abs(value).max()):
            raise TypeError
        value = [value[i][j] for i, j in ((0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1))]
    return ":".join(map(scalar_text, value))


def texts_of(option: Option, value: Any) -> list[str]:
    """One for each time that a command line would give the option."""
    if option.kind == "flag":
        if value not in (True, False):
            raise TypeError
        return [""] if value else []
    if option.kind in ("pairs", "list") and isinstance(value, Mapping):
        # A mask has the phases False and True.
        pairs = [f"{scalar_text(int(key) if isinstance(key, (bool, np.bool_)) else key)}={item_text(item)}"
                 for key, item in value.items()]
        return pairs if option.kind == "pairs" else [",".join(pairs)]
    if option.kind == "pairs" and is_several(value):
        return [scalar_text(pair) for pair in value]
    if option.kind in ("size", "list") and is_several(value):
        return [("x" if option.kind == "size" else ",").join(map(item_text, value))]
    return [scalar_text(value)]


class Keywords:
    """Those that one call takes."""

    def __init__(self, *topics: str, only: Iterable[str] = (), without: Iterable[str] = ()) -> None:
        table = [Option(*row) for row in core.option_table()] if core is not None else []
        self.options = {option.keyword: option for option in table if option.keyword not in without
                        and (option.topic in topics or option.keyword in only)}

    def words(self, given: Mapping[str, Any]) -> Words:
        """None stands for the default."""
        require_core()
        words: Words = []
        for keyword, value in given.items():
            if keyword not in self.options:
                near = difflib.get_close_matches(keyword, self.options, 1)
                raise UnknownKeyword(f"this call has no keyword {keyword}"
                                     + (f"; did you mean {near[0]}?" if near else ""))
            option = self.options[keyword]
            try:
                texts = [] if value is None else texts_of(option, value)
            except (TypeError, ValueError):
                raise InputError(f"{keyword} cannot be {textwrap.shorten(repr(value), 60)}; it takes "
                                 f"{option.form or 'True or False'}") from None
            if any("\0" in text for text in texts):
                raise InputError(f"{keyword} holds a null character")
            words += [(option.name, os.fsencode(text)) for text in texts]
        return words

    def described(self, call: Call) -> Call:
        """Adds the keywords to the call's docstring, and to its signature for completion."""
        lines = [textwrap.fill(f"{keyword}={option.form or 'True'}: {spelt(option.help)}", 100,
                               initial_indent="  ", subsequent_indent="      ")
                 for keyword, option in self.options.items()]
        call.__doc__ = "\n".join([inspect.getdoc(call) or "", "", "Options, with their defaults:", *lines])
        signature = inspect.signature(call)
        named = [item for item in signature.parameters.values() if item.kind != item.VAR_KEYWORD]
        named += [inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=None)
                  for keyword in self.options if keyword not in signature.parameters]
        setattr(call, "__signature__", signature.replace(parameters=named))
        return call


def require_files(given: Mapping[str, Any]) -> None:
    """The library refuses these too, but Python's users expect an OSError."""
    for keyword in ("input", "material_file"):
        if isinstance(given.get(keyword), (str, os.PathLike)):
            open(given[keyword], "rb").close()
    if isinstance(given.get("output"), (str, os.PathLike)):
        folder = os.path.dirname(given["output"]) or "."
        if not os.path.isdir(folder):
            raise FileNotFoundError(errno.ENOENT, "no such folder for the output", folder)
