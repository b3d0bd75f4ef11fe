"""What --stations does to a line that has stations of its own."""

from dataclasses import replace
from itertools import count as count_from

from cpload.base.errors import show
from cpload.model.scenario import Operation, Part, Scenario, Station


def resized(line: Scenario, count: int) -> Scenario:
    """Cut the line at its end, or extend it with copies of its last station, times and all."""
    had, last = len(line.stations), line.stations[-1]
    stations = list(line.stations[:count])
    known = {name for station in stations for name in (station.name, station.kind) if name}
    fresh = (f"M{number}" for number in count_from(had + 1) if f"M{number}" not in known)
    copies = [replace(last, name=next(fresh)) for _ in range(count - had)]
    names = {station.name: station for station in stations}

    def fitted(part: Part, op: Operation) -> Operation:
        if count < had:
            return _confined(part, op, names, known)
        if last.name not in op.times:
            return op
        return replace(op, times={**op.times, **{copy.name: op.times[last.name] for copy in copies}})

    if count > had and "times" not in line.rules:
        return line.replace(stations=stations + copies)
    parts = [
        replace(part, operations=tuple(fitted(part, op) for op in part.operations)) for part in line.parts
    ]
    return line.replace(stations=stations + copies, parts=parts)


def _confined(part: Part, op: Operation, stations: dict[str, Station], known: set[str]) -> Operation:
    """`known` are the names and the kinds of the stations that are left."""
    if op.stations is None and known.issuperset(op.times):
        return op
    place = f"part {show(part.name)}"
    left = tuple(name for name in op.stations or stations if name in stations)
    if not left:
        problem = f"it may run only on {', '.join(map(show, op.stations or ()))}, which --stations cuts off"
        raise part.fault(op.name, problem, "Keep more stations, or change its stations in the file.").at(
            place
        )
    if all(op.time_on(stations[name]) is None for name in left):
        problem = (
            f"it has a time only on {', '.join(map(show, op.times))}, and --stations leaves it no station"
        )
        raise part.fault(op.name, problem, "Keep more stations, or give it a time on a kept one.").at(place)
    times = {name: time for name, time in op.times.items() if name in known}
    return replace(op, stations=op.stations and left, times=times)
