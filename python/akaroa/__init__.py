"""Outputs and random streams for Python models that run under akrun.

    import akaroa

    noise = akaroa.stream("noise")
    while True:
        akaroa.observation(noise.exponential(2.0))
"""

from ._outputs import Output, independent, observation, running, steady
from ._streams import Stream, stream

__all__ = ["Output", "Stream", "independent", "observation", "running", "steady", "stream"]
