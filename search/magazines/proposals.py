"""Fill a lane with a change: load what an operation lacks on a station, or exchange two whole magazines."""

from search.arrays import signed, unsigned
from search.compiled import step
from search.dice import roll
from search.magazines.state import Kits, Line

SWAP_REACH = 4  # stations between two magazines that are exchanged: a new order, or a likely one
FETCHED = 6  # of ten missing tools leave another station, and are not a further copy
UNLOADING_TRIES = 12


@step
def _unload(line: Line, kits: Kits, lane: int, station: int, source: int, room: int) -> None:
    """Take tools off the station until the rest fit. It has the kit of `source`, and some that must stay."""
    for _ in range(UNLOADING_TRIES * (kits.length[source] > 0)):
        if room >= 0:
            break
        tool = kits.kit[source, unsigned(roll(kits.dice, kits.length[source]))]
        if kits.stamp[tool] != kits.tally[0].stamp:
            kits.stamp[tool], room = kits.tally[0].stamp, room + line.size[tool]
            kits.sets[tool, lane] ^= 1 << station
    kits.void[lane] |= room < 0


@step
def exchange(line: Line, kits: Kits, lane: int) -> None:
    one = roll(kits.dice, len(kits.room) - 1)
    other = min(len(kits.room) - 1, one + 1 + roll(kits.dice, SWAP_REACH))
    for tool in range(len(line.size)):
        differs = (kits.sets[tool, 0] >> one ^ kits.sets[tool, 0] >> other) & 1
        kits.sets[tool, lane] ^= differs << one | differs << other
    if line.magazine[one] > line.magazine[other]:
        one, other = other, one
    kits.void[lane] = False
    _unload(line, kits, lane, one, other, kits.room[other] + line.magazine[one] - line.magazine[other])


@step
def _lacking(line: Line, kits: Kits, op: int, station: int) -> int:
    slots = 0
    for link in range(line.tools_from[op], line.tools_from[op + 1]):
        slots += line.size[line.tools[link]] * (~kits.sets[line.tools[link], 0] >> station & 1)
    return slots


@step
def _fetch(line: Line, kits: Kits, lane: int, tool: int, station: int) -> int:
    """Take the tool off another station, which may get one in return. Returns the slots freed here."""
    held, other = kits.sets[tool, 0], roll(kits.dice, len(kits.room))
    while not held >> other & 1:
        other = other + 1 if other + 1 < len(kits.room) else 0
    kits.sets[tool, lane] ^= 1 << other
    back = kits.kit[station, unsigned(roll(kits.dice, kits.length[station]))]
    if not (kits.length[station] and roll(kits.dice, 4)):
        back = unsigned(roll(kits.dice, len(line.size)))
    taken = kits.stamp[back] == kits.tally[0].stamp or kits.sets[back, 0] >> other & 1
    if taken or line.size[back] > kits.room[other] + line.size[tool]:
        return 0
    here = kits.sets[back, 0] >> station & 1
    kits.sets[back, lane] ^= 1 << other | here << station
    kits.stamp[back] = kits.tally[0].stamp
    return line.size[back] * here


@step
def equip(line: Line, kits: Kits, lane: int, op: int) -> None:
    """Of two stations, on the one that lacks less."""
    station, other = roll(kits.dice, len(kits.room)), roll(kits.dice, len(kits.room))
    lacking, less = _lacking(line, kits, op, station), _lacking(line, kits, op, other)
    if less and (less < lacking or not lacking):
        station, lacking = other, less
    room, fetching = kits.room[station] - lacking, True
    for link in range(line.tools_from[op], line.tools_from[op + 1]):
        kits.stamp[line.tools[link]] = kits.tally[0].stamp
        kits.sets[line.tools[link], lane] |= 1 << station
    for link in range(line.tools_from[op], line.tools_from[op + 1]):
        held = kits.sets[line.tools[link], 0]
        if fetching and held and not held >> station & 1 and roll(kits.dice, 10) < FETCHED:
            room, fetching = room + _fetch(line, kits, lane, signed(line.tools[link]), station), False
    kits.void[lane] = not lacking
    _unload(line, kits, lane, station, station, room)
