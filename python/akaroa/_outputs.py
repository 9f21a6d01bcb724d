"""Outputs, and the end of the run."""

from ctypes import c_void_p
from typing import Iterable

from ._library import c_text, doubles, library

_has_asked = False


def running() -> bool:
    """False once the run is over. A model that never asks gets SystemExit from an observation."""
    global _has_asked
    _has_asked = True
    return bool(library.ak_running())


def _end_if_over() -> None:
    # Left to itself, the library would end the process without Python's clean-up.
    if not _has_asked and not library.ak_running():
        raise SystemExit(0)


def observation(value: float) -> None:
    """Observes the steady-state output called "value"."""
    _end_if_over()
    library.ak_observation(value)


class Output:
    """A quantity whose mean is estimated. Get one from steady() or independent()."""

    def __init__(self, address: int) -> None:
        self._output = c_void_p(address)

    def observe(self, value: float) -> None:
        _end_if_over()
        library.ak_observe(self._output, value)

    def observe_weighted(self, value: float, weight: float) -> None:
        """For a time average: a value, and how long it held."""
        _end_if_over()
        library.ak_observe_weighted(self._output, value, weight)

    def observe_ratio(self, numerator: float, denominator: float) -> None:
        """Estimates the sum of the numerators over the sum of the denominators."""
        _end_if_over()
        library.ak_observe_ratio(self._output, numerator, denominator)

    def observe_array(self, values: Iterable[float]) -> None:
        """Observes each value in turn. An array of doubles is fastest."""
        _end_if_over()
        series = doubles(values)
        library.ak_observe_array(self._output, series, len(series))

    def suggest(self, **settings: "float | str") -> None:
        """Settings of akrun's for this output, as in suggest(precision=0.01). The user's win."""
        for setting, value in settings.items():
            text = ("yes" if value else "no") if isinstance(value, bool) else str(value)
            library.ak_suggest(self._output, c_text(setting.replace("_", "-")), c_text(text))

    def watch(self) -> None:
        """The output is estimated, but never holds up the stop."""
        library.ak_watch(self._output)


def steady(name: str) -> Output:
    """The output of this name: a correlated series, whose warm-up is removed."""
    return Output(library.ak_steady(c_text(name)))


def independent(name: str) -> Output:
    """The output of this name, with an observation for each replication or regenerative cycle."""
    return Output(library.ak_independent(c_text(name)))
