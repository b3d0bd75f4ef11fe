"""The printed formulation as an .lp or .mps file, for other solvers. Every digit of a double is kept."""

from collections.abc import Iterator

from cpload.base.errors import InputError
from cpload.base.linear import Rational, Terms
from cpload.model.formulation import Formulation, terms_in
from cpload.model.scenario import Scenario

MAX_TERMS = 15_000_000
TERMS_PER_LINE = 5  # some readers stop at 255 characters
MAX_NAME = 60


def dumps_lp(scenario: Scenario) -> str:
    """CPLEX LP format."""
    model = _formulation(scenario)
    columns = list(model.columns())

    def expression(terms: Terms) -> str:
        words = [
            f"{'-' if factor < 0 else '+'} {_number(max(factor, -factor))} {columns[n].name}"
            for factor, n in terms
        ]
        return "\n   ".join(
            " ".join(words[n : n + TERMS_PER_LINE]) for n in range(0, len(words), TERMS_PER_LINE)
        )

    lines = [f"\\ {line}" for line in _legend(model)]
    lines += ["Maximize" if model.maximize else "Minimize", f" value: {expression(model.objective())}"]
    lines.append("Subject To")
    lines += (
        f" {row.name}: {expression(row.terms)} {row.sense} {_number(row.limit)}" for row in model.rows()
    )
    lines.append("Bounds")
    lines += (f" 0 <= {column.name} <= {column.most}" for column in columns if column.binary)
    lines.append("Generals")  # some readers reset the bounds of "Binaries", and so would undo a pin
    lines += (f" {column.name}" for column in columns if column.binary)
    return "\n".join([*lines, "End", ""])


def dumps_mps(scenario: Scenario) -> str:
    """Free MPS format."""
    model = _formulation(scenario)
    columns = list(model.columns())
    entries: list[list[str]] = [[] for _ in columns]
    for factor, n in model.objective():
        entries[n].append(f"value {_number(factor)}")
    rows, limits = [" N  value"], []
    for row in model.rows():
        rows.append(f" { {'<=': 'L', '>=': 'G', '=': 'E'}[row.sense] }  {row.name}")
        limits += [f"    RHS {row.name} {_number(row.limit)}"] * bool(row.limit)
        for factor, n in row.terms:
            entries[n].append(f"{row.name} {_number(factor)}")

    def listed(binary: bool) -> Iterator[str]:
        for column, own in zip(columns, entries, strict=True):
            if column.binary == binary:
                yield "\n".join(f"    {column.name} {entry}" for entry in own)

    lines = [f"* {line}" for line in _legend(model)]
    lines += ["NAME cpload", *(["OBJSENSE", "    MAX"] if model.maximize else []), "ROWS", *rows, "COLUMNS"]
    lines += ["    MARKER 'MARKER' 'INTORG'", *listed(True), "    MARKER 'MARKER' 'INTEND'", *listed(False)]
    lines += ["RHS", *limits, "BOUNDS"]
    lines += (f" {'UP' if c.most else 'FX'} BOUND {c.name} {c.most}" for c in columns if c.binary)
    return "\n".join([*lines, "ENDATA", ""])


def _formulation(scenario: Scenario) -> Formulation:
    if (terms := terms_in(scenario)) > MAX_TERMS:
        problem = f"the formulation would have about {terms:,} coefficients, above the limit of {MAX_TERMS:,}"
        raise InputError(problem, "Export a smaller line.")
    return Formulation(scenario)


def _number(value: Rational) -> str:
    return (
        str(value.numerator)
        if value.denominator == 1 and abs(value.numerator) < 10**17
        else repr(float(value))
    )


def _legend(model: Formulation) -> Iterator[str]:
    """Users' names appear only here, in comments, as quoted ASCII."""

    def quoted(name: str) -> str:
        return ascii(name)[:MAX_NAME]

    yield f"Scenario {quoted(model.scenario.name)}, objective {model.scenario.objective}. Written by cpload."
    yield "X_i_j_m: operation j of part i is on station m. Y_t_m: shared tool t is on station m."
    yield "Z_i_m: part i visits station m. Z1, Z2: the highest and the lowest utilization."
    yield from (f"station {m} is {quoted(s.name)}" for m, s in enumerate(model.scenario.stations, 1))
    yield from (f"tool {t} is {quoted(tool)}" for t, tool in enumerate(model.users, 1))
    for label, (part, operation) in zip(model.labels, model.number, strict=True):
        yield f"operation {label} is {quoted(operation)} of part {quoted(part)}"
