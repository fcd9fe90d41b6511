"""A problem family: a function that builds one instance from a random generator and typed options."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from saddlebench.options import Options, options_of
from saddlebench.problems.base import SaddleProblem
from saddlebench.problems.traits import Trait

Build = Callable[..., SaddleProblem]
# The options' class is made at run time from `build`. So each survey names what it reads in a Protocol.
Survey = Callable[[Any], Trait | SaddleProblem]


def _rule_out_nothing(options: Options) -> Trait:
    return Trait.NONE


@dataclass(frozen=True)
class Family:
    """What a config's `kind` names.

    `survey` gets the validated options before anything runs. It raises InputError for what cannot be
    built, and returns the traits that these options rule out. If only the instance can tell, as with a
    program's file, it returns the instance, so that whoever wants that need not build it again.
    """

    build: Build
    traits: Trait  # all that an instance can have
    survey: Survey = _rule_out_nothing
    measures: tuple[str, ...] = ()  # the columns of a trace that it adds to those of every problem

    @cached_property
    def options(self) -> type[Options]:
        """The config keys, read from the signature of `build`."""
        return options_of(self.build)

    def traits_with(self, options: Options) -> Trait:
        """The traits of the instances that these options give, by the survey."""
        found = self.survey(options)
        return found.traits if isinstance(found, SaddleProblem) else self.traits & ~found


def family(
    traits: Trait, *, survey: Survey = _rule_out_nothing, measures: tuple[str, ...] = ()
) -> Callable[[Build], Family]:
    """Declare `build(rng, *, options...)` a family. The arguments are the fields of Family."""
    return lambda build: Family(build, traits, survey, measures)
