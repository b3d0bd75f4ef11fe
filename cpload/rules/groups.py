"""What the rules on groups of a part's operations have in common."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from cpload.base.errors import InputError, show, suggest
from cpload.base.values import labels, listed
from cpload.base.words import listing
from cpload.rules.rule import MAX_STATED, Fact, Field, Rule

if TYPE_CHECKING:
    from cpload import Operation, Part, Scenario
    from cpload.model.edit import Edit


class GroupRule(Rule):
    """Its one key is a part's list of groups, and has the rule's name. Each group is a fact."""

    group_name: str  # as in "a name in an apart group"
    otherwise: str  # what a group may do once the rule is lifted

    def __init__(self) -> None:
        def read(groups: object, key: str) -> tuple[tuple[str, ...], ...]:
            return tuple(labels(group, self.group_name) for group in listed(groups, key))

        self.fields, self.kinds = (Field("part", self.name, read, names=True),), (self.name,)

    def groups(self, part: Part) -> tuple[tuple[str, ...], ...]:
        return getattr(part, self.name)

    def applies(self, line: Scenario) -> bool:
        return any(map(self.groups, line.parts))

    def validate_part(self, part: Part) -> None:
        for name in (name for group in self.groups(part) for name in group if name not in part.names):
            remedy = suggest(name, part.names)
            raise InputError(f"{self.name} names the unknown operation {show(name)}", remedy)

    def terms(self, line: Scenario) -> int:
        return 2 * sum(len(group) for part in line.parts for group in self.groups(part))

    def facts(self, line: Scenario, left: Mapping[str, Sequence[Operation]]) -> Iterator[Fact]:
        for part in filter(self.groups, line.parts):
            names = {operation.name for operation in left.get(part.name, ())}
            groups = (group for group in self.groups(part) if len(names.intersection(group)) > 1)
            yield from (Fact(self.name, part.name, group) for group in dict.fromkeys(groups))

    def restrict(self, edit: Edit, facts: Container[Fact]) -> None:
        for part in filter(self.groups, edit.line.parts):
            stated = (group for group in self.groups(part) if Fact(self.name, part.name, group) in facts)
            left = ([name for name in group if edit.keeps(part, name)] for group in stated)
            edit.parts[part.name][self.name] = [group for group in left if len(group) > 1]

    def part_statements(self, part: Part) -> Iterator[str]:
        return (f"{listing(group, MAX_STATED)} must be {self.name}" for group in self.groups(part))

    def lifting(self, fact: Fact) -> str:
        return f"let {listing(fact.item)} of part {show(fact.owner)} {self.otherwise}"
