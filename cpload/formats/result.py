"""The plan in a result file."""

from cpload.base.errors import InputError, show
from cpload.base.values import label
from cpload.formats import syntax
from cpload.formats.document import as_names, check_format
from cpload.formats.files import unix_lines
from cpload.model.scenario import Key

_FIELDS = ("part", "operation", "station")


def read_result(text: str) -> dict[Key, str]:
    text = unix_lines(text)
    result = syntax.parse(text, ".json")
    if not isinstance(result, dict) or not isinstance(result.get("assignment"), list):
        raise InputError("this is no result: it has no list 'assignment'", "Use a file from `solve --out`.")
    check_format(result)
    if not result["assignment"]:
        raise InputError("this result holds no plan", "Use the result of a solve that found one.")
    plan: dict[Key, str] = {}
    for index, row in enumerate(result["assignment"]):
        try:
            if not isinstance(row, dict) or any(row.get(field) is None for field in _FIELDS):
                raise InputError("the entry is incomplete", "Give it a part, an operation and a station.")
            part, operation, station = (label(as_names(row[field]), field) for field in _FIELDS)
            if (part, operation) in plan:
                problem = f"operation {show(operation)} of part {show(part)} is listed twice"
                raise InputError(problem, "Remove one.")
        except InputError as error:
            place = f"assignment no. {index + 1}"
            raise error.at(place).at(syntax.line_of(text, ".json", ("assignment", index))) from None
        plan[part, operation] = station
    return plan
