"""Random streams. The draws are those of the C functions in ak_random(3)."""

import weakref
from ctypes import c_void_p
from typing import Any, Iterable, TypeVar

from ._library import c_text, doubles, library, whole, writable_doubles

_Array = TypeVar("_Array")


class Stream:
    """A stream of random numbers. Models get theirs from stream()."""

    def __init__(self, seed: int, replication: int, name: str) -> None:
        """The stream that stream(name) gives in that replication of a run with that seed."""
        seed = whole("seed", seed, 0, 2**64 - 1)
        replication = whole("replication", replication, 0, 2**64 - 1)
        self._own(library.ak_stream_new(seed, replication, c_text(name)))

    def _own(self, address: int) -> None:
        self._stream = c_void_p(address)
        # Not at exit, when the model's own exit handlers may still draw.
        weakref.finalize(self, library.ak_stream_free, address).atexit = False

    def copy(self) -> "Stream":
        """A stream that goes on to give the same draws as this one."""
        twin = Stream.__new__(Stream)
        twin._own(library.ak_stream_copy(self._stream))
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, Any]) -> "Stream":
        return self.copy()

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        """With no arguments, never 0 or 1."""
        return float(library.ak_uniform_between(self._stream, low, high))

    def integer(self, low: int, high: int) -> int:
        """Both ends are included."""
        return int(library.ak_integer(self._stream, whole("low", low), whole("high", high)))

    def bernoulli(self, probability: float) -> bool:
        return bool(library.ak_bernoulli(self._stream, probability))

    def exponential(self, mean: float) -> float:
        return float(library.ak_exponential(self._stream, mean))

    def erlang(self, stages: int, mean: float) -> float:
        """The mean is that of all the stages together."""
        return float(library.ak_erlang(self._stream, whole("stages", stages, 1, 2**32 - 1), mean))

    def gamma(self, shape: float, scale: float) -> float:
        return float(library.ak_gamma(self._stream, shape, scale))

    def hyperexponential(self, probability: float, first_mean: float, second_mean: float) -> float:
        """Exponential with first_mean with the given probability, else with second_mean."""
        draw = library.ak_hyperexponential(self._stream, probability, first_mean, second_mean)
        return float(draw)

    def normal(self, mean: float, sd: float) -> float:
        return float(library.ak_normal(self._stream, mean, sd))

    def lognormal(self, log_mean: float, log_sd: float) -> float:
        return float(library.ak_lognormal(self._stream, log_mean, log_sd))

    def weibull(self, shape: float, scale: float) -> float:
        return float(library.ak_weibull(self._stream, shape, scale))

    def pareto(self, shape: float, minimum: float) -> float:
        return float(library.ak_pareto(self._stream, shape, minimum))

    def triangular(self, low: float, mode: float, high: float) -> float:
        return float(library.ak_triangular(self._stream, low, mode, high))

    def poisson(self, mean: float) -> int:
        return int(library.ak_poisson(self._stream, mean))

    def geometric(self, probability: float) -> int:
        """Trials up to and including the first success."""
        return int(library.ak_geometric(self._stream, probability))

    def binomial(self, trials: int, probability: float) -> int:
        return int(library.ak_binomial(self._stream, whole("trials", trials, 0), probability))

    def choice(self, weights: Iterable[float]) -> int:
        """An index, with probability in proportion to its weight."""
        series = doubles(weights)
        return int(library.ak_choice(self._stream, series, len(series)))

    def fill_uniform(self, values: _Array) -> _Array:
        """Fills an array of doubles with the values that single draws would give; returns it."""
        memory = writable_doubles(values)
        library.ak_fill_uniform(self._stream, memory, len(memory))
        return values

    def fill_exponential(self, values: _Array, mean: float) -> _Array:
        memory = writable_doubles(values)
        library.ak_fill_exponential(self._stream, memory, len(memory), mean)
        return values

    def fill_normal(self, values: _Array, mean: float, sd: float) -> _Array:
        memory = writable_doubles(values)
        library.ak_fill_normal(self._stream, memory, len(memory), mean, sd)
        return values


def stream(name: str) -> Stream:
    """The stream fixed by the run's seed, this replication and the name."""
    named = Stream.__new__(Stream)
    named._stream = c_void_p(library.ak_stream(c_text(name)))
    return named
