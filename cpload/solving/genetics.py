"""The genetic algorithm with settings of one's own, as a method: `ga:population=20:crossover=0.9`."""

from dataclasses import dataclass, fields
from typing import Any

from cpload.base.errors import InputError, show, suggest
from cpload.base.values import exact, whole
from search.genetic.rates import Rates

MAX_POPULATION = 1000
COUNTS = ("population", "tournament")  # the other settings are chances


@dataclass(frozen=True, kw_only=True)
class Genetics(Rates):
    """A `method` for `solve` and `compare`. As text, it is that method's name."""

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            if name in COUNTS:
                vars(self)[name] = whole(given, name, least=1, most=MAX_POPULATION)
            elif (chance := exact(given, name)) <= 1:
                vars(self)[name] = float(chance)
            else:
                raise InputError(f"{name} is {show(given)}", "Use a chance from 0 to 1, such as 0.8.")

    def __str__(self) -> str:
        changed = (f"{name}={given}" for name, given in vars(self).items() if given != getattr(Rates, name))
        return ":".join(["ga", *changed])


def read_genetics(method: str) -> Genetics:
    """The settings after the method's name, if it has any."""
    known, given = [field.name for field in fields(Rates)], dict[str, Any]()
    for setting in method.split(":")[1:]:
        name, equals, number = setting.partition("=")
        if name not in known:
            raise InputError(f"ga has no setting {show(name)}", suggest(name, known))
        if not equals or name in given:
            problem = f"{show(method)} gives {name} {'twice' if equals else 'no value'}"
            raise InputError(problem, f"Write it once, as in ga:{name}={getattr(Rates, name)}.")
        given[name] = number
    return Genetics(**given)
