"""The fused loop: runs a list of instructions on one block after the other.

Values in between never leave the cache. The rules arrive as data, so editing one compiles nothing.
`open_loop` gives the results their memory, `fused` may then run on several threads, and
`close_loop` puts together what those found.

How many runs a truth has is not known beforehand. So all the truths write theirs into one stream,
each as one integer: the row after the run, the truth's slot, and its value.
"""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.instructions import (
    ARITHMETIC,
    BLOCK,
    END,
    KEPT,
    LOOP_CODES,
    LOOP_WIDTH,
    NO_ROW,
    OPENS,
    PACE,
    PERIODS,
    PIECE,
    READS,
    RUN_COUNT,
    RUNS,
    SCRATCH,
    SIZE,
    START,
    STOPS,
    SUMS,
    TESTS,
    VALUES,
)
from diag.runtime.arrays import SECOND
from diag.runtime.kernels.declare import (
    Bytes,
    Floats,
    Longs,
    bytes_at,
    entry,
    floats_at,
    inner,
    ints_at,
    longs_at,
    use_widest_vectors,
)
from diag.runtime.kernels.elementwise import (
    INTERPOLATE,
    SCALE,
    arithmetic,
    equals,
    exceeds,
    soft,
)
from diag.runtime.kernels.lanes import (
    ALL_LANES,
    ALL_OF_THEM,
    LANES,
    above,
    all_above,
    all_up_to,
    lowest_bit,
    prefetch,
    up_to,
)
from diag.runtime.kernels.packing import copy, end_of_run, fill, load, take
from diag.runtime.kernels.sums import MIN, PARTIAL, conclude, sum_up
from diag.runtime.kernels.tables import (
    end_of,
    extended,
    frame_of,
    has_room,
    period_at,
    run_at,
    slot_of,
)

LOAD, FILL, TAKE, TIME_OF_DAY, TIME_SINCE, IF, INDICATOR = (LOOP_CODES[name] for name in READS)
THRESHOLD, EXCEEDS, EQ, RISES, FALLS = (LOOP_CODES[name] for name in TESTS)
_ARITHMETIC, _SUMS = LOOP_CODES[ARITHMETIC[0]], LOOP_CODES[SUMS[0]]
_LINES, _MOST_LINES_AT_ONCE = BLOCK // 8, 16
_SLOT_BITS = (1 << 24) - 1


@entry
def open_loop(program: int, instructions: int, table: int, own_frame: int, free: int) -> int:
    """0 if the room is too small. Until `close_loop`, a sum has its partial results at RUNS."""
    code, room, rows = longs_at(program), longs_at(free), frame_of(table, own_frame)[SIZE]
    for at in range(0, instructions * LOOP_WIDTH, LOOP_WIDTH):
        op, result = code[at], slot_of(table, -1 - code[at + 1])
        if code[at + 1] >= 0 or THRESHOLD <= op < _SUMS:
            continue
        size = frame_of(table, code[at + 4])[PERIODS] if op >= _SUMS else rows
        if not result[VALUES]:
            if not has_room(room, KEPT, 8 * size):
                return 0
            result[VALUES] = room[KEPT]
            room[KEPT] += 8 * size
        if op >= _SUMS and not result[RUNS]:
            size = PARTIAL * (size + rows // PIECE + 1)
            if not has_room(room, SCRATCH, size):
                return 0
            result[RUNS] = room[SCRATCH]
            room[SCRATCH] += size
            fill(floats_at(result[RUNS]), 0.0, size // 8)
    return 1


@entry
def fused(
    program: int,
    instructions: int,
    table: int,
    own_frame: int,
    constants: int,
    registers: int,
    register_size: int,
    row: int,
    stop: int,
    stream: int,
    enough: int,
) -> int:
    """Gives the row that it came to; it stops early once the stream has `enough` entries.

    The stream begins with their number. Before the registers there is room for an address for each
    instruction: that of its result, which need not be in its register.
    """
    code, frame, written = longs_at(program), frame_of(table, own_frame), longs_at(stream)
    blocks = longs_at(registers - 8 * instructions)
    spare, ones, lengths = registers, registers + register_size, registers + 2 * register_size
    fill(floats_at(ones), 1.0, min(BLOCK, stop - row))
    written[0] = numbers = 0
    for slot in range(own_frame):
        numbers += slot_of(table, slot)[VALUES] != 0
    share = min(-(-numbers * _LINES // instructions), _MOST_LINES_AT_ONCE)
    while row < stop and written[0] < enough:
        n, weighed, slot, line = min(BLOCK, stop - row), False, 0, 0
        for number in range(instructions):
            # Each instruction asks for some of the next block, so that it arrives meanwhile.
            while slot < own_frame and (line >= _LINES or not slot_of(table, slot)[VALUES]):
                slot, line = slot + 1, 0
            if slot < own_frame:
                ahead = slot_of(table, slot)[VALUES] + 8 * (row + BLOCK)
                for k in range(line, min(line + share, _LINES)):
                    prefetch(ahead + 64 * k)
                line += share
            at = number * LOOP_WIDTH
            op, result, a, b, c = code[at], code[at + 1], code[at + 2], code[at + 3], code[at + 4]
            if op >= _SUMS:
                periods = frame_of(table, c)
                if op < MIN and periods[END] and not weighed:
                    weighed = _weigh(frame, row, n, floats_at(lengths))
                partials, gate = slot_of(table, -1 - result)[RUNS], slot_of(table, b)
                weights = lengths if periods[END] else ones
                sum_up(op, blocks[a], gate, periods, partials, row, n, weights)
            elif op >= THRESHOLD:
                tag, x = (-1 - result) << 8, floats_at(blocks[a])
                if op >= RISES:
                    side, low, high = 1.0 if op == RISES else -1.0, blocks[b], blocks[c]
                    soft(side, bytes_at(spare), x, floats_at(low), floats_at(high), n)
                    _write_degrees(bytes_at(spare), row, n, tag, written)
                    continue
                limits = floats_at(constants + 8 * (b if op == THRESHOLD else c))
                if op == EXCEEDS:
                    exceeds(limits[4], floats_at(spare), x, floats_at(blocks[b]), n)
                elif op == EQ:
                    equals(floats_at(spare), x, floats_at(blocks[b]), n)
                _write_sides(
                    x if op == THRESHOLD else floats_at(spare), limits, row, n, tag, written
                )
            else:
                found = out = registers + result * register_size
                if result < 0:
                    found = out = slot_of(table, -1 - result)[VALUES] + 8 * row
                if op >= _ARITHMETIC:
                    second = constants + 8 * b if op in (SCALE, INTERPOLATE) else blocks[b]
                    x, y, z = floats_at(blocks[a]), floats_at(second), floats_at(blocks[c])
                    arithmetic(op, floats_at(out), x, y, z, n)
                elif op == LOAD:
                    found = load(slot_of(table, a), row, n, out)
                elif op == FILL:
                    fill(floats_at(out), floats_at(constants)[a], n)
                elif op == TAKE:
                    found = take(slot_of(table, a), slot_of(table, b), row, n, out)
                    if result < 0:
                        copy(floats_at(out), floats_at(found), n)
                elif op == TIME_OF_DAY:
                    _time_of_day(frame_of(table, a), row, n, floats_at(out))
                elif op == IF:
                    _by_runs(op, slot_of(table, c), blocks[a], blocks[b], frame, row, n, out)
                else:
                    _by_runs(op, slot_of(table, a), 0, 0, frame, row, n, out)
                blocks[number] = found
        row += n
    return row


@entry
def close_loop(
    program: int, instructions: int, table: int, streams: int, stream_count: int, runs: int
) -> int:
    """`streams` lists their addresses in the order of the rows. `runs` has room for all entries."""
    for each in range(stream_count):
        written = longs_at(longs_at(streams)[each])
        for k in range(1, written[0] + 1):
            slot_of(table, (written[k] >> 8) & _SLOT_BITS)[RUN_COUNT] += 1
    code = longs_at(program)
    for at in range(0, instructions * LOOP_WIDTH, LOOP_WIDTH):
        op, result = code[at], slot_of(table, -1 - code[at + 1])
        if op >= _SUMS:
            conclude(op, frame_of(table, code[at + 4]), result[RUNS], floats_at(result[VALUES]))
            result[RUNS] = 0
        elif op >= THRESHOLD:
            result[RUNS] = runs
            runs += 8 * result[RUN_COUNT]
            result[RUN_COUNT] = 0
    for each in range(stream_count):
        written = longs_at(longs_at(streams)[each])
        for k in range(1, written[0] + 1):
            result, value = slot_of(table, (written[k] >> 8) & _SLOT_BITS), written[k] << 56 >> 56
            count = result[RUN_COUNT]
            result[RUN_COUNT] = extended(ints_at(result[RUNS]), count, written[k] >> 32, value)
    return 0


@inner
def _weigh(frame: Longs, row: int, n: int, out: Floats) -> bool:
    use_widest_vectors()
    start, end = longs_at(frame[START] + 8 * row), longs_at(frame[END] + 8 * row)
    for i in range(n):
        out[i] = end[i] - start[i]
    return True


@inner
def _time_of_day(frame: Longs, row: int, n: int, out: Floats) -> None:
    start, pace, period, done = longs_at(frame[START]), frame[PACE], period_at(frame, row), 0
    while done < n:
        stop, midnight = (
            min(longs_at(frame[STOPS])[period] - row, n),
            longs_at(frame[OPENS])[period],
        )
        for i in range(done, stop):
            out[i] = ((start[0] + (row + i) * pace if pace else start[row + i]) - midnight) / SECOND
        done, period = stop, period + 1


@inner
def _by_runs(
    op: int, series: Longs, then: int, otherwise: int, frame: Longs, row: int, n: int, out: int
) -> None:
    """The instructions whose choice follows a truth, or an index of where one last held."""
    runs, done = ints_at(series[RUNS]), 0
    run = run_at(runs, series[RUN_COUNT], row)
    while done < n:
        length, value = min(runs[2 * run] - row, n) - done, runs[2 * run + 1]
        here = floats_at(out + 8 * done)
        if op == IF and value:
            copy(here, floats_at((then if value > 0 else otherwise) + 8 * done), length)
        elif op != TIME_SINCE:
            fill(here, 1.0 if value > 0 else 0.0 if value else np.nan, length)
        elif value < 0:
            fill(here, np.nan if value == NO_ROW else 0.0, length)
        else:
            ended, start = end_of(frame, value), longs_at(frame[START] + 8 * (row + done))
            for i in range(length):
                here[i] = max(start[i] - ended, 0) / SECOND
        done, run = done + length, run + 1


@inner
def _write_sides(x: Floats, limits: Floats, row: int, n: int, tag: int, stream: Longs) -> None:
    """`limits` are the limit, and the truths above it, up to it, and for no number."""
    limit, count, i = limits[0], stream[0], 0
    over, under = tag | (int(limits[1]) & 255), tag | (int(limits[2]) & 255)
    neither = tag | (int(limits[3]) & 255)
    was_over, was_under = int(x[0] > limit), int(x[0] <= limit)
    current = over if was_over else under if was_under else neither
    while i + LANES <= n:
        if was_over:
            while i + LANES <= n and all_above(x, i, limit) == ALL_OF_THEM:
                i += LANES
        elif was_under:
            while i + LANES <= n and all_up_to(x, i, limit) == ALL_OF_THEM:
                i += LANES
        if i + LANES > n:
            break
        are_over, are_under = above(x, i, limit), up_to(x, i, limit)
        changes = are_over ^ (are_over << 1 | was_over) | are_under ^ (are_under << 1 | was_under)
        changes &= ALL_LANES
        while changes:
            lane, count = lowest_bit(changes), count + 1
            stream[count] = (row + i + lane) << 32 | current
            current = over if are_over >> lane & 1 else under if are_under >> lane & 1 else neither
            changes &= changes - 1
        was_over, was_under, i = are_over >> (LANES - 1), are_under >> (LANES - 1), i + LANES
    for k in range(i, n):
        following = over if x[k] > limit else under if x[k] <= limit else neither
        if following != current:
            count += 1
            stream[count], current = (row + k) << 32 | current, following
    stream[count + 1], stream[0] = (row + n) << 32 | current, count + 1


@inner
def _write_degrees(p: Bytes, row: int, n: int, tag: int, stream: Longs) -> None:
    i = 0
    while i < n:
        value, i = p[i] & 255, end_of_run(p, i, n)
        stream[0] += 1
        stream[stream[0]] = (row + i) << 32 | tag | value
