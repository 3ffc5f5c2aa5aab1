"""A configuration: a backend, and the keywords of `solve` that say how it is to search."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from wecp.backends.base import Backend
from wecp.backends.registry import AUTO, EXTERNAL, ILP, Entry, entry_of
from wecp.errors import InputError
from wecp.runtime.options import Options, solver_options
from wecp.solve import checked_options

#: The keywords of `solve` that a configuration may set. They change the search, not the question.
SETTINGS = (
    *("solver", "cardinality", "model", "kernel", "symmetry"),
    *("threads", "seed", "without", "only", "option", "trust_solver"),
)


@dataclass(frozen=True)
class Configuration:
    """A backend with its keywords of `solve`, under the name that reports show."""

    name: str
    backend: Entry
    settings: Mapping[str, Any] = field(default_factory=dict)

    def options(self, **shared: Any) -> Options:
        """Return the options for one run, whose time limit starts now.

        The configuration's settings override the `shared` keywords of `solve`. Since the backend is
        under test, any crash of a method ends the run (`strict`), and even an untested solver's
        answer is taken as it is (`trust_solver`).
        """
        trust = {"trust_solver": True} if self.backend in (ILP, EXTERNAL) else {}
        return checked_options(self.backend, strict=True, **{**shared, **self.settings, **trust})

    def changed(self, settings: Mapping[str, Any]) -> "Configuration":
        """Return a copy with the same name, in which these settings override its own."""
        return replace(self, settings={**self.settings, **settings})

    def check(self, distinct: bool = False) -> None:
        """Raise `InputError` if it names anything unknown, or not installed.

        With `distinct`, the backend must also take cliques with real weights.
        """
        options = self.options()
        if self.backend != AUTO:
            self.backend.checked(options, distinct)

    @property
    def flags(self) -> str:
        """The configuration as an argument of `--run`, such as "sat --no-symmetry"."""
        words = [self.backend.name]
        for name, value in self.settings.items():
            words += _flag(name, value)
        return shlex.join(words)


#: How a user may give a configuration: a backend's name, perhaps with `:solver`; a backend's
#: class; or a dict of the keywords of `solve`.
Given = str | type[Backend] | Mapping[str, Any] | Configuration


def configuration_of(given: Given) -> Configuration:
    """Return the configuration that a user has given in any of the forms of `Given`."""
    if isinstance(given, Configuration):
        return given
    if isinstance(given, str):
        name, _, solver = given.partition(":")
        return Configuration(given, entry_of(name), {"solver": solver} if solver else {})
    if not isinstance(given, Mapping):
        entry = entry_of(given)
        return Configuration(entry.name, entry)
    settings = {name: value for name, value in given.items() if value is not None}
    entry = entry_of(settings.pop("backend", "auto"))
    for name in settings:
        if name not in SETTINGS:
            raise InputError(
                f"a configuration takes backend, {', '.join(SETTINGS)}; {name!r} is none of them"
            )
    nameless = Configuration("", entry, settings)
    return replace(nameless, name=nameless.flags)


def configurations_of(*lists: Iterable[Given] | Given | None) -> list[Configuration]:
    """Return the configurations of all the lists, in order, with each name only once.

    In place of a list there may be None, one configuration, or a text of names with commas.
    """
    found: dict[str, Configuration] = {}
    for listed in lists:
        if isinstance(listed, str):
            listed = [name.strip() for name in listed.split(",") if name.strip()]
        elif isinstance(listed, type | Mapping | Configuration):
            listed = [listed]
        for configuration in map(configuration_of, listed or ()):
            earlier = found.setdefault(configuration.name, configuration)
            if earlier.backend != configuration.backend:
                raise InputError(f"two different backends are both called {configuration.name}")
    return list(found.values())


def _flag(name: str, value: Any) -> list[str]:
    """Return the words that give one setting on the command line."""
    if name == "symmetry":
        return [] if value else ["--no-symmetry"]
    if name == "trust_solver":
        return ["--trust-solver"] if value else []
    if name == "option":
        return [word for pair in solver_options(value) for word in ("--option", "=".join(pair))]
    if name in ("without", "only") and not isinstance(value, str):
        value = ",".join(value)
    return [f"--{name}", str(value)]
