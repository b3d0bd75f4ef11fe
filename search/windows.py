"""A run of stations as a line of its own, with the operations that a plan has there."""

from dataclasses import replace

from search.instance import Instance


def window(instance: Instance, ops: list[int], stations: range) -> Instance:
    """For some operations, in rising order. Its caps and stocks are still those of the whole line."""
    number = {op: new for new, op in enumerate(ops)}
    tools = {tool: new for new, tool in enumerate(sorted({t for op in ops for t in instance.tools[op]}))}
    parts = {part: new for new, part in enumerate(dict.fromkeys(instance.part[op] for op in ops))}
    routes = {part: new for new, part in enumerate(sorted({p for op in ops for p in instance.served[op]}))}
    groups = sorted({group for op in ops for group in instance.groups[op]})
    apart = (tuple(number[op] for op in instance.apart[group] if op in number) for group in groups)
    cut = slice(stations.start, stations.stop)
    return replace(
        instance,
        work=[instance.work[op] for op in ops],
        slots=[instance.slots[op] for op in ops],
        tools=[tuple(map(tools.__getitem__, instance.tools[op])) for op in ops],
        before=[tuple(number[other] for other in instance.before[op] if other in number) for op in ops],
        part=[parts[instance.part[op]] for op in ops],
        served=[tuple(map(routes.__getitem__, instance.served[op])) for op in ops],
        allowed=[instance.allowed[op] >> stations.start & (1 << len(stations)) - 1 for op in ops],
        homes=[tuple(k - stations.start if k in stations else -1 for k in instance.homes[op]) for op in ops],
        weight=instance.weight[cut],
        machines=instance.machines[cut],
        min_load=instance.min_load[cut],
        max_load=instance.max_load[cut],
        magazine=instance.magazine[cut],
        tool_slots=[instance.tool_slots[tool] for tool in tools],
        apart=[group for group in apart if len(group) > 1],
        plant=instance.plant and instance.plant.of_stations(list(stations)).of_some(ops, [*tools], [*routes]),
        free=False,
        rules=instance.rules - {"order"},
    )
