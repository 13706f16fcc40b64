"""The truth pass: runs a list of instructions on truths that are packed as runs of equal values.

Most truths change a few times a day, and many hardly ever. So this work does not grow with the
number of samples. Before the log and after a gap, what went before is unknown.
"""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.graph import FULLY
from diag.compiler.ir.instructions import (
    BREAK_COUNT,
    BREAKS,
    CLOSES,
    EMPTY_IS_KNOWN,
    FIRSTS,
    KEPT,
    LOGIC,
    NO_ROW,
    OPENS,
    PASS_CODES,
    PASS_WIDTH,
    PERIODS,
    RUN_COUNT,
    RUNS,
    SAME_ROW,
    SCANS,
    SCRATCH,
    SIZE,
    STOPS,
    TALLIES,
    VALUES,
)
from diag.runtime.arrays import SECOND
from diag.runtime.kernels.declare import (
    Floats,
    Ints,
    Longs,
    entry,
    floats_at,
    inlined,
    inner,
    ints_at,
    longs_at,
)
from diag.runtime.kernels.tables import (
    end_of,
    extended,
    frame_of,
    has_room,
    reach_of,
    slot_of,
    start_of,
)

AND, OR, OTHERWISE, BOTH_KNOWN, IF, NOT, KNOWN, FILL, TAKE = (PASS_CODES[name] for name in LOGIC)
FOR, WITHIN, SINCE, STARTED, LAST_HELD = (PASS_CODES[name] for name in SCANS)
DURATION, COUNT = (PASS_CODES[name] for name in TALLIES)
_DEGREES = 256


@entry
def truth_pass(program: int, instructions: int, table: int, first: int, free: int) -> int:
    """Gives the instruction that it came to; it stops at one for which the room is too small."""
    code, room = longs_at(program), longs_at(free)
    for number in range(first, instructions):
        at = number * PASS_WIDTH
        op, result, part = code[at], slot_of(table, code[at + 1]), KEPT if code[at + 7] else SCRATCH
        a, b = slot_of(table, max(code[at + 2], 0)), slot_of(table, max(code[at + 3], 0))
        c, frame = slot_of(table, max(code[at + 4], 0)), frame_of(table, max(code[at + 5], 0))
        most = 1
        for operand in range(at + 2, at + 5):
            most += slot_of(table, code[operand])[RUN_COUNT] if code[operand] >= 0 else 0
        if op >= DURATION:
            most = frame[PERIODS]
        elif op >= TAKE:
            # A run or a gap may end two runs of the result, and a window needs a queue.
            most = 2 * most + (4 * frame[BREAK_COUNT] + 2 * _DEGREES if op > TAKE else 0)
        if not has_room(room, part, 8 * most):
            return number
        p, q, out = ints_at(a[RUNS]), ints_at(b[RUNS]), ints_at(room[part])
        if op >= DURATION:
            _tally(op, p, frame, floats_at(room[part]))
            result[VALUES] = room[part]
            room[part] += 8 * most
            continue
        if op <= BOTH_KNOWN:
            count = _joined(op, p, q, b[RUN_COUNT], out)
        elif op == IF:
            count = _chosen(p, a[RUN_COUNT], q, ints_at(c[RUNS]), out)
        elif op <= KNOWN:
            count = _mapped(op, p, a[RUN_COUNT], out)
        elif op == FILL:
            count = extended(out, 0, frame[SIZE], code[at + 6]) if frame[SIZE] else 0
        elif op == TAKE:
            count = _taken(p, q, b[RUN_COUNT], out)
        elif op <= WITHIN:
            queue = longs_at(room[part] + 8 * (most - 2 * _DEGREES))
            count = _held(1 if op == FOR else -1, p, code[at + 6], frame, queue, out)
        else:
            count = _carried(op, p, q if op == SINCE else p, frame, out)
        result[RUNS], result[RUN_COUNT] = room[part], count
        room[part] += 8 * count
    return instructions


@inner
def _joined(op: int, p: Ints, q: Ints, runs: int, out: Ints) -> int:
    """`runs` are those of q. Mostly one side changes far more often, which the processor learns."""
    i = count = 0
    last = _DEGREES
    for j in range(0, 2 * runs, 2):
        stop, y, is_last = q[j], q[j + 1], False
        while not is_last:
            x, is_last = p[i + 1], p[i] >= stop
            value = min(x, y) if op == AND else max(x, y) if op == OR else x if x else y
            if op == BOTH_KNOWN:
                value = min(x, y) if x and y else 0
            count, last = count + (value != last), value
            out[2 * count - 2], out[2 * count - 1] = min(p[i], stop), value
            i += 2 * (p[i] <= stop) if is_last else 2
    return count


@inner
def _chosen(p: Ints, runs: int, then: Ints, otherwise: Ints, out: Ints) -> int:
    i = j = k = count = 0
    while i < 2 * runs:
        stop = min(p[i], then[j], otherwise[k])
        value = then[j + 1] if p[i + 1] > 0 else otherwise[k + 1] if p[i + 1] else 0
        count = extended(out, count, stop, value)
        i, j, k = i + 2 * (p[i] == stop), j + 2 * (then[j] == stop), k + 2 * (otherwise[k] == stop)
    return count


@inner
def _mapped(op: int, p: Ints, runs: int, out: Ints) -> int:
    count = 0
    for i in range(0, 2 * runs, 2):
        value = -p[i + 1] if op == NOT else FULLY if p[i + 1] else -FULLY
        count = extended(out, count, p[i], value)
    return count


@inner
def _taken(p: Ints, indices: Ints, runs: int, out: Ints) -> int:
    """The rows of an index never fall, so one walk along p serves all."""
    row = j = count = 0
    for i in range(0, 2 * runs, 2):
        stop, index = indices[i], indices[i + 1]
        lag = SAME_ROW - index
        while row < stop and index != NO_ROW:
            while p[j] <= (index if index >= 0 else row - lag):
                j += 2
            row = stop if index >= 0 else min(stop, p[j] + lag)
            count = extended(out, count, row, p[j + 1])
        if row < stop:
            row, count = stop, extended(out, count, stop, 0)
    return count


@inner
def _held(sign: int, p: Ints, span: int, frame: Longs, queue: Longs, out: Ints) -> int:
    """The minimum of p over the window; with `sign` -1, the maximum.

    The queue holds the candidates for the minimum, oldest first: their values, then the times until
    which they count.
    """
    breaks, n, wrap = longs_at(frame[BREAKS]), frame[SIZE], _DEGREES - 1
    oldest = waiting = i = part = run = count = 0
    after_gap = True
    while i < n:
        run += 2 * (p[run] <= i)
        stop = i if after_gap else min(p[run], breaks[part])
        value = 0 if after_gap else sign * p[run + 1]
        while waiting and queue[(oldest + waiting - 1) & wrap] >= value:
            waiting -= 1
        place, waiting = (oldest + waiting) & wrap, waiting + 1
        queue[place] = value
        queue[_DEGREES + place] = start_of(frame, i) if after_gap else end_of(frame, stop - 1)
        while i < stop:
            high = (
                _reaching(frame, queue[_DEGREES + oldest] + span, i, stop) if waiting > 1 else stop
            )
            if high > i:
                count = extended(out, count, high, sign * queue[oldest])
            if high < stop:
                oldest, waiting = (oldest + 1) & wrap, waiting - 1
            i = high
        after_gap = i == breaks[part]
        part += after_gap
    return count


@inlined
def _reaching(frame: Longs, instant: int, low: int, high: int) -> int:
    """The first row that reaches it, or `high`. Most spans are short, so it looks nearby first."""
    stride = 8
    while low < high:
        middle, stride = min(low + stride, (low + high) >> 1), min(2 * stride, high)
        if end_of(frame, middle) > instant and reach_of(frame, middle) >= instant:
            high = middle
        else:
            low = middle + 1
    return high


@inner
def _carried(op: int, p: Ints, q: Ints, frame: Longs, out: Ints) -> int:
    """The scans that carry one value forward: a truth, or the row at which p last held."""
    breaks, unknown = longs_at(frame[BREAKS]), NO_ROW if op == LAST_HELD else 0
    row = part = i = j = count = 0
    state = unknown
    while row < frame[SIZE]:
        if row == breaks[part]:
            part, state = part + 1, unknown
        stop, now = min(p[i], q[j], breaks[part]), p[i + 1]
        if op == SINCE:
            value = state = max(q[j + 1], min(now, state))
        elif op == LAST_HELD:
            state = stop - 1 if now > 0 else state if now else NO_ROW
            value = SAME_ROW if now > 0 else state
        else:
            edge, state = min(now, -state), now
            count = extended(out, count, row + 1, FULLY if edge > 0 else -FULLY if edge else 0)
            value = out[2 * count - 1] if stop == row + 1 else -FULLY if now else 0
        row, count = stop, extended(out, count, stop, value)
        i, j = i + 2 * (p[i] == stop), j + 2 * (q[j] == stop)
    return count


@inner
def _tally(op: int, p: Ints, frame: Longs, out: Floats) -> None:
    """It is 0 where p never held, and unknown only where p was never known."""
    firsts, stops, breaks = longs_at(frame[FIRSTS]), longs_at(frame[STOPS]), longs_at(frame[BREAKS])
    run = part = 0
    for period in range(frame[PERIODS]):
        row, high, total = firsts[period], stops[period], 0
        opens, closes = longs_at(frame[OPENS])[period], longs_at(frame[CLOSES])[period]
        seen = row >= high and frame[EMPTY_IS_KNOWN] != 0
        while row < high:
            while p[run] <= row:
                run += 2
            stop, seen = min(p[run], high), seen or p[run + 1] != 0
            if p[run + 1] > 0 and op == COUNT:
                total += stop - row - (row == firsts[period] and start_of(frame, row) < opens)
            elif p[run + 1] > 0:
                while breaks[part] <= row:
                    part += 1
                stop = min(stop, breaks[part])
                # Where the log goes on beyond the period's edge, no stamp need be fetched.
                from_before = row == firsts[period] and row > (breaks[part - 1] if part else 0)
                goes_on = stop == high and stop < breaks[part]
                total += closes if goes_on else min(end_of(frame, stop - 1), closes)
                total -= opens if from_before else max(start_of(frame, row), opens)
            row = stop
        out[period] = np.nan if not seen else total if op == COUNT else total / SECOND
