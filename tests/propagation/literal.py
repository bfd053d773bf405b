"""Each rule as its paper prints it, on plain lists, for every subset and interval.

Shares no code with the product.

A task is [earliest start, latest end, duration, height]. A rule yields (task, earliest start) pairs, and is
written for one direction of time. It raises `NoScheduleError` if it finds that there is none.
"""

import itertools


class NoScheduleError(Exception):
    pass


def subsets(items):
    return (list(each) for size in range(1, len(items) + 1) for each in itertools.combinations(items, size))


def others(tasks, *skipped):
    return [task for index, task in enumerate(tasks) if index not in skipped]


def opens(group):
    return min(task[0] for task in group)


def closes(group):
    return max(task[1] for task in group)


def load(group):
    return sum(task[2] for task in group)


def finish(group):
    return max(opens(each) + load(each) for each in subsets(group))


def least_overlap(task, start, end):
    return max(0, min(task[2], end - start, task[0] + task[2] - start, end - task[1] + task[2]))


def forbidden_precedence(tasks, capacity):
    """Lopez 1 and 2."""
    for i, j in itertools.permutations(range(len(tasks)), 2):
        if tasks[j][1] - tasks[i][0] < tasks[i][2] + tasks[j][2]:
            yield i, tasks[j][0] + tasks[j][2]


def overload(tasks, capacity):
    if any(closes(group) - opens(group) < load(group) for group in subsets(tasks)):
        raise NoScheduleError
    return ()


def not_first(tasks, capacity):
    """Lopez 3 and 4."""
    for i, task in enumerate(tasks):
        for group in subsets(others(tasks, i)):
            if closes(group) - task[0] < load(group) + task[2]:
                yield i, min(other[0] + other[2] for other in group)


def edge_finding(tasks, capacity):
    """Lopez 7 and 8. The task ends after the set is due, so it follows everything that is due by then."""
    for i, task in enumerate(tasks):
        for group in subsets(others(tasks, i)):
            if closes(group) - opens([*group, task]) < load(group) + task[2]:
                yield i, finish([other for other in others(tasks, i) if other[1] <= closes(group)])


def detectable_precedences(tasks, capacity):
    """Lopez 9."""
    for i, task in enumerate(tasks):
        if group := [other for other in others(tasks, i) if other[1] - other[2] < task[0] + task[2]]:
            yield i, finish(group)


def set_precedence(tasks, i, j):
    """Lopez 5: whether i cannot come before j."""
    groups = [[], *subsets(others(tasks, i, j))]
    return any(
        closes([*s, tasks[j]]) - opens([*s, tasks[i]]) < load([*s, tasks[i], tasks[j]]) for s in groups
    )


def energy_precedence(tasks, i, j):
    """Lopez 17."""
    start, end = tasks[i][0], tasks[j][1]
    return end - start < tasks[i][2] + tasks[j][2] + sum(
        least_overlap(t, start, end) for t in others(tasks, i, j)
    )


def distance_precedence(least, lengths, i, j):
    """Lopez 18 to 20.

    `least[a][b]` bounds point b minus point a from below; task t has points 2t and 2t+1.
    """
    start, end = 2 * i, 2 * j + 1
    inside = (
        max(0, min(length, least[start][end], least[start][2 * k + 1], least[2 * k][end]))
        for k, length in enumerate(lengths)
        if k not in (i, j)
    )
    return least[2 * j][2 * i + 1] > 0 or -least[end][start] < lengths[i] + lengths[j] + sum(inside)


def time_table(tasks, capacity):
    for i, (start, _, length, height) in enumerate(tasks):
        for time in range(start, start + length):
            if height + sum(t[3] for t in others(tasks, i) if t[1] - t[2] <= time < t[0] + t[2]) > capacity:
                yield i, time + 1


def energetic_check(tasks, capacity):
    """Derrien, proposition 1."""
    for start, end in itertools.combinations(range(opens(tasks), closes(tasks) + 1), 2):
        if sum(task[3] * least_overlap(task, start, end) for task in tasks) > capacity * (end - start):
            raise NoScheduleError
    return ()


def energetic(tasks, capacity):
    """Derrien, proposition 2."""
    for start, end in itertools.combinations(range(opens(tasks), closes(tasks) + 1), 2):
        for i, task in enumerate(tasks):
            room = capacity * (end - start) - sum(
                t[3] * least_overlap(t, start, end) for t in others(tasks, i)
            )
            if room < task[3] * max(0, min(task[0] + task[2], end) - max(task[0], start)):
                yield i, end - max(room, 0) // task[3]


def precedence_energy(tasks, capacity, links):
    """Laborie. A link (a, b, least) keeps point b `least` after point a; task t has points 2t and 2t+1."""

    def since_start(point):
        return tasks[point // 2][2] * (point % 2)

    for point in range(2 * len(tasks)):
        own = [
            (a // 2, least + since_start(a) - tasks[a // 2][2])
            for a, b, least in links
            if b == point and a // 2 != b // 2
        ]
        for chosen in subsets(own):
            group = [tasks[i] for i in dict(chosen)]
            work = -(-sum(task[2] * task[3] for task in group) // capacity)
            yield point // 2, opens(group) + work + min(lag for _, lag in chosen) - since_start(point)
    for a, b, least in links:
        yield b // 2, tasks[a // 2][0] + since_start(a) + least - since_start(b)


def fixpoint(tasks, capacity, *rules, links=None):
    """The windows that the rules leave in both directions of time, or None if they leave no schedule."""
    tasks, quiet = [list(task) for task in tasks], 0
    try:
        for turn in itertools.count():
            if any(start + length > end for start, end, length, _ in tasks):
                return None
            if quiet >= 2 and turn % 2 == 0:
                return [task[:2] for task in tasks]
            given = (tasks, capacity) if links is None else (tasks, capacity, links)
            moves = [(i, start) for rule in rules for i, start in rule(*given) if start > tasks[i][0]]
            for i, start in moves:
                tasks[i][0] = max(tasks[i][0], start)
            quiet = 0 if moves else quiet + 1
            tasks = [[-end, -start, length, height] for start, end, length, height in tasks]
            links = links and [(b ^ 1, a ^ 1, least) for a, b, least in links]
    except NoScheduleError:
        return None


def schedules(tasks, capacity):
    """Every tuple of whole starts that keeps the capacity."""
    found = [()]
    for start, end, length, height in tasks:
        found = [
            (*starts, time)
            for starts in found
            for time in range(start, end - length + 1)
            if all(
                height + sum(t[3] for s, t in zip(starts, tasks, strict=False) if s <= instant < s + t[2])
                <= capacity
                for instant in range(time, time + length)
            )
        ]
    return found
