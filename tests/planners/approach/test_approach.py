"""The aircraft approach against breadth-first search, written from the rules alone."""

import functools
import itertools
import json
import random
from dataclasses import replace

import pytest

from netlander.cli import main
from netlander.planners.approach import checker
from netlander.planners.approach.board import Airspace, Board, bits
from netlander.planners.approach.propagation import Propagator, next_squares
from netlander.planners.approach.search import plan_approach
from netlander.planners.monitor import Monitor


def apart(a, b):
    return max(abs(a[0] - b[0]), abs(a[1] - b[1])) > 1


def positions(size):
    found = [()]
    for square in itertools.product(range(1, size + 1), repeat=2):
        found += [(*each, square) for each in found if all(apart(square, other) for other in each)]
    return found[1:]


@functools.cache
def successors(rules, flights, wait):
    """A flight is (square, the square that it may not go back to); `wait` is the steps until the runway is
    free.
    """
    found = [((), max(wait - 1, 0))]
    for (x, y), barred in flights:
        near = {
            (u, v)
            for u in (x - 1, x, x + 1)
            for v in (y - 1, y, y + 1)
            if 0 < min(u, v) <= max(u, v) <= rules.size
        }
        moves = [
            (square, (0, 0) if rules.may_turn_back else (x, y))
            for square in near - {(x, y), barred} - rules.walls
        ]
        landed = [(done, rules.spacing - 1) for done, _ in found] if (x, y) == (1, 1) and not wait else []
        found = landed + [
            ((*done, move), left)
            for done, left in found
            for move in moves
            if all(apart(move[0], other) for other, _ in done)
        ]
    return {(tuple(sorted(done)), left) for done, left in found}


def breadth_first(airspace):
    rules, first = (
        replace(airspace, aircraft=()),
        (tuple(sorted((square, (0, 0)) for square in airspace.aircraft)), 0),
    )
    seen, front = {first}, {first}
    steps = 0
    while front and all(flights for flights, _ in front):
        front = set().union(*(successors(rules, *state) for state in front)) - seen
        seen, steps = seen | front, steps + 1
    return bool(successors(rules, *first)), steps if front else None


def solved(airspace, order="trajectories"):
    proposal = plan_approach(airspace, order, Monitor())
    assert proposal.status in ("best", "impossible")
    return proposal.detail.has_move, proposal.value


@pytest.mark.parametrize("order", ["trajectories", "landings"])
def test_every_position_of_a_4x4_board(order):
    cases = [Airspace(4, position) for position in positions(4)]
    results = [solved(case, order) for case in cases]
    assert (len(cases), results) == (313, list(map(breadth_first, cases)))


def test_sampled_positions_of_a_5x5_board():
    crowded = [position for position in positions(5) if len(position) > 6]
    cases = [
        Airspace(5, position)
        for each in (positions(5), crowded)
        for position in random.Random(1).sample(each, 8)
    ]
    results = list(map(solved, cases))
    assert results == list(map(breadth_first, cases))
    assert (False, None) in results


@pytest.mark.parametrize("order", ["trajectories", "landings"])
@pytest.mark.parametrize(
    "variant",
    [
        {"may_turn_back": False},
        {"spacing": 3},
        {"walls": frozenset({(2, 1), (2, 2), (2, 3)})},
        {"may_turn_back": False, "spacing": 3, "walls": frozenset({(2, 1), (2, 2)})},
    ],
)
def test_the_variants(variant, order):
    free = [each for each in positions(4) if not variant.get("walls", set()) & set(each)]
    for position in random.Random(2).sample(free, 30):
        assert solved(Airspace(4, position, **variant), order) == breadth_first(
            Airspace(4, position, **variant)
        ), position


def test_propagation_never_rules_out_a_move_and_rules_out_most_others():
    board, kept, true = Board(5, frozenset()), 0, 0
    for position in random.Random(3).sample(positions(5), 150):
        moves = successors(
            Airspace(5, (), may_turn_back=False), tuple((square, (0, 0)) for square in position), 0
        )
        possible = {flight for flights, _ in moves for flight in flights}
        left = next_squares(Airspace(5, position), board, [list(map(board.bit, position))]) or [0] * len(
            position
        )
        allowed = {
            (board.square[bit], old)
            for old, own in zip(position, left, strict=True)
            for bit in bits(own & ~board.gone)
        }
        assert possible <= allowed
        kept, true = kept + len(allowed), true + len(possible)
    assert kept < 1.02 * true


def test_a_full_rectangle_keeps_others_out():
    """Two aircraft somewhere in a 4x2 strip fill it, though no one square is denied."""
    board = Board(4, frozenset())
    strip, propagator = (
        sum(board.bit((x, y)) for x in range(1, 5) for y in (1, 2)),
        Propagator(Airspace(4, ()), board, None),
    )
    assert propagator.start([[strip, strip, board.open]], 0)[0][2] == board.open & ~strip
    assert propagator.start([[strip, strip, strip]], 0) is None


@pytest.mark.parametrize(
    ("paths", "cause"),
    [
        ([[(1, 1), (0, 0), (0, 0), (0, 0)], [(3, 1), (1, 1), (0, 0), (0, 0)]], "one square"),
        ([[(1, 1), (1, 2), (1, 1), (0, 0)], [(3, 1), (2, 1), (3, 1), (2, 1)]], "touch"),
        ([[(1, 1), (0, 0)], [(3, 1), (0, 0)]], "does not land"),
    ],
)
def test_the_checker_finds_spoiled_paths(paths, cause):
    assert any(cause in fault for fault in checker.faults(Airspace(3, ((1, 1), (3, 1))), paths))


@pytest.mark.parametrize(("aircraft", "status", "steps"), [("1,1 3,1", 0, 3), ("1,1 3,1 1,3 3,3", 1, None)])
def test_the_command(capsys, aircraft, status, steps):
    assert main(["approach", "--size", "3", "--aircraft", *aircraft.split(), "--json"]) == status
    assert json.loads(capsys.readouterr().out)["steps"] == steps
