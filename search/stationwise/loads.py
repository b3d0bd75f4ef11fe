"""The kernel: from each state, every load of the next station that could be part of a plan.

The candidates are listed so that what an operation frees comes right after it. Passing over one then
skips a whole run of the list, and subset sums over that forest cut off choices that cannot add up.
"""

import numpy as np

from search.arrays import signed
from search.compiled import kernel, step
from search.stationwise.state import Layer, Line, Scratch, Task

OPEN, LISTED, DONE = range(3)  # an operation's status; DONE also while it is part of the load under way
ONE, ALL = np.uint64(1), np.uint64(2**64 - 1)
NOWHERE = 1 << 61  # a load that nothing reaches


@step
def _unpack(line: Line, task: Task, done: np.ndarray, scratch: Scratch) -> int:
    """Set each operation's status, and what is left of each measure. Returns the work left."""
    work = 0
    for op in range(len(line.work)):
        is_open = signed(~done[op >> 6] >> np.uint64(op & 63) & ONE)
        scratch.status[op] = DONE - DONE * is_open
        work += line.work[op] * is_open
    for measure in range(len(scratch.left)):
        left = 0
        for op in range(len(line.work)):
            left += task.sizes[measure, op] * (scratch.status[op] == OPEN)
        scratch.left[measure] = left
    return work


@step
def _waits(line: Line, scratch: Scratch, op: int, status: int) -> bool:
    """Whether something that the operation needs has not reached this status."""
    for link in range(line.needs_from[op], line.needs_from[op + 1]):
        if scratch.status[line.needs[link]] < status:
            return True
    return False


@step
def _enlist(line: Line, task: Task, scratch: Scratch, op: int, most: int, count: int) -> bool:
    """List the operation if all it needs is listed, and the longest path to it fits."""
    if scratch.status[op] != OPEN or not task.may[op] or _waits(line, scratch, op, LISTED):
        return False
    head = 0
    for link in range(line.needs_from[op], line.needs_from[op + 1]):
        if scratch.status[line.needs[link]] == LISTED:
            head = max(head, scratch.head[line.needs[link]])
    if head + line.work[op] > most:
        return False
    scratch.status[op], scratch.head[op], scratch.items[count].op = LISTED, head + line.work[op], op
    return True


@step
def _list_candidates(line: Line, task: Task, scratch: Scratch, most: int) -> int:
    """Returns their number, or -1 if an operation misses its last chance."""
    count, stack = 0, scratch.stack
    for root in task.order:
        if scratch.status[root] != OPEN or _waits(line, scratch, root, DONE):
            continue
        op, depth = signed(root), 0
        while True:
            if _enlist(line, task, scratch, op, most, count):
                stack[depth, 0], stack[depth, 1] = count, line.frees_from[op]
                count, depth = count + 1, depth + 1
            while depth and stack[depth - 1, 1] == line.frees_from[scratch.items[stack[depth - 1, 0]].op + 1]:
                depth -= 1
                scratch.items[stack[depth, 0]].past = count
            if not depth:
                break
            op = signed(line.frees[stack[depth - 1, 1]])
            stack[depth - 1, 1] += 1
    missed = 0
    for op in range(len(line.work)):
        missed += task.must[op] & (scratch.status[op] == OPEN)
    return -1 if missed else count


@step
def _add_up(line: Line, task: Task, scratch: Scratch, count: int, most: int) -> None:
    words, sums = min(scratch.sums.shape[1], most // 64 + 1), scratch.sums
    scratch.items[count].total = 0
    for word in range(words):
        sums[count, word] = word == 0
    for index in range(count - 1, -1, -1):
        item = scratch.items[index]
        work = line.work[item.op]
        item.total = work + scratch.items[index + 1].total
        whole, bits = work >> 6, np.uint64(work & 63)
        own, taken, passed = sums[index], sums[index + 1], sums[item.past]
        keep = np.uint64(0) if task.must[item.op] else ALL
        for word in range(np.uint64(words)):
            own[word] = passed[word] & keep
        if whole < words:
            own[whole] |= taken[0] << bits
            shifted, above = own[whole + 1 :], taken[1:]
            for word in range(np.uint64(words - whole - 1)):
                shifted[word] |= above[word] << bits | taken[word] >> ONE >> np.uint64(63) - bits


@step
def _reaches(scratch: Scratch, index: int, least: int, most: int) -> bool:
    """Whether the candidates from this one on might add a load within these limits."""
    least, most = max(0, least), min(most, scratch.items[index].total)
    if least > most or not scratch.sums.shape[1]:
        return least <= most
    mask = ALL << np.uint64(least & 63)
    for word in range(least >> 6, most >> 6):
        if scratch.sums[index, word] & mask:
            return True
        mask = ALL
    return scratch.sums[index, most >> 6] & mask & ALL >> np.uint64(63 - (most & 63)) != 0


@step
def _hold(line: Line, scratch: Scratch, op: int, change: int) -> int:
    """Put the operation on the station (1) or take it off (-1). Returns the slots that it adds."""
    scratch.status[op] = DONE if change > 0 else LISTED
    slots = line.slots[op]
    for link in range(line.tags_from[op], line.tags_from[op + 1]):
        tag = line.tags[link]
        if line.tag_slots[tag] < 0 and scratch.held[tag]:
            slots = NOWHERE
        elif not scratch.held[tag]:
            slots += max(0, line.tag_slots[tag])
        scratch.held[tag] += change
    return slots


@step
def _undominated(line: Line, task: Task, scratch: Scratch, depth: int, op: int, taken: bool) -> int:
    """The least load at which this choice leaves no room for an added operation, or a better one."""
    if not line.plain:
        return 0
    room = NOWHERE if taken else line.work[op]
    for earlier in range(depth):
        if scratch.frames[earlier].taken != taken:
            other = scratch.items[scratch.frames[earlier].item].op
            if line.replaces[other, op] if taken else line.replaces[op, other]:
                room = min(room, abs(line.work[op] - line.work[other]))
    return task.most - room + 1


@step
def _slot_of(layer: Layer, scratch: Scratch, state: int) -> int:
    """The hash table's place for this state. If the place is taken, it is by an equal state."""
    key, mask = np.uint64(0), len(scratch.table) - 1
    for word in layer.done[state]:
        key = (key ^ key >> np.uint64(29) ^ word) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(32)
    slot = signed(key * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)) & mask
    while scratch.table[slot]:
        differs = False
        for word in range(layer.done.shape[1]):
            differs |= layer.done[scratch.table[slot] - 1, word] != layer.done[state, word]
        if not differs:
            break
        slot = slot + 1 & mask
    return slot


@step
def _emit(task: Task, old: Layer, state: int, new: Layer, scratch: Scratch, depth: int) -> bool:
    """Add the load under way to the new layer. False if the other stations could not take the rest."""
    tally = scratch.tally[0]
    for measure in range(len(scratch.left)):
        left = scratch.left[measure]
        for index in range(depth):
            left -= (
                task.sizes[measure, scratch.items[scratch.frames[index].item].op]
                * scratch.frames[index].taken
            )
        if left > task.rest_sizes[measure]:
            return False
    score = old.score[state]
    for word in range(old.done.shape[1]):
        new.done[tally.count, word] = old.done[state, word]
    for index in range(depth):
        if scratch.frames[index].taken:
            op = scratch.items[scratch.frames[index].item].op
            new.done[tally.count, op >> 6] |= ONE << np.uint64(op & 63)
            score += task.value[op]
    if score >= tally.floor:
        slot = _slot_of(new, scratch, tally.count)
        if not scratch.table[slot]:
            new.score[tally.count], new.parent[tally.count] = score, state
            tally.count += 1
            scratch.table[slot] = tally.count
    return True


@step
def _longest(line: Line, scratch: Scratch) -> int:
    longest = -1
    for op in range(len(line.work)):
        if scratch.status[op] != DONE and (longest < 0 or line.work[op] > line.work[longest]):
            longest = op
    return longest


@step
def _enumerate(
    line: Line,
    task: Task,
    old: Layer,
    state: int,
    new: Layer,
    scratch: Scratch,
    count: int,
    low: int,
    high: int,
) -> None:
    """Depth first: take each candidate, then pass over it."""
    tally, frames = scratch.tally[0], scratch.frames
    anchor = _longest(line, scratch) if line.symmetric else -1  # it goes somewhere, so let it be here
    depth = index = load = least = used = found = 0
    last_step = tally.steps + task.steps + 6 * count  # even one load takes a few steps a candidate
    while True:
        tally.steps += 1
        if tally.steps > last_step or tally.count == len(new.score):
            tally.dropped, low = 1, NOWHERE
        if used <= task.magazine and _reaches(scratch, index, max(least, low) - load, high - load):
            if index < count:
                op = scratch.items[index].op
                if not _waits(line, scratch, op, DONE):
                    frame = frames[depth]
                    frame.item, frame.load, frame.least, frame.used, frame.taken = index, load, least, used, 1
                    least = max(least, _undominated(line, task, scratch, depth, op, True))
                    used += _hold(line, scratch, op, 1)
                    depth, index, load = depth + 1, index + 1, load + line.work[op]
                    continue
                if not task.must[op]:
                    index = scratch.items[index].past
                    continue
            elif _emit(task, old, state, new, scratch, depth):
                found += 1
                if found % task.quota == 0:
                    tally.dropped, middle = 1, (low + high) // 2
                    low, high = (middle + 1, high) if not task.lean else (low, middle - (low == high))
        while depth:  # back to the last candidate that was taken and could be passed over
            frame = frames[depth - 1]
            op = scratch.items[frame.item].op
            if frame.taken:
                _hold(line, scratch, op, -1)
                if not task.must[op] and op != anchor and low <= high:
                    frame.taken, index, load, used = 0, scratch.items[frame.item].past, frame.load, frame.used
                    least = max(frame.least, _undominated(line, task, scratch, depth - 1, op, False))
                    break
            depth -= 1
        if not depth:
            return


@kernel
def expand(
    line: Line, task: Task, old: Layer, first: int, new: Layer, scratch: Scratch, enough: int, steps: int
) -> int:
    """Expand states from `first` on, until there are enough new ones or steps. Returns the next state."""
    tally = scratch.tally[0]
    last_step = tally.steps + steps
    for state in range(tally.count if not scratch.table[_slot_of(new, scratch, 0)] else 0):
        scratch.table[_slot_of(new, scratch, state)] = state + 1  # the table was cleared: fill it again
    for state in range(first, len(old.score)):
        if tally.count >= enough or tally.steps > last_step:
            return state
        left = _unpack(line, task, old.done[state], scratch)
        low, high = max(task.least, left - task.rest_most), min(task.most, left - task.rest_least)
        count = _list_candidates(line, task, scratch, high) if low <= high else -1
        tally.steps += 1 + len(line.work) // 8
        if count >= 0:
            tally.steps += count * scratch.sums.shape[1] // 16
            _add_up(line, task, scratch, count, high)
            _enumerate(line, task, old, state, new, scratch, count, low, high)
    return len(old.score)
