import numpy as np
import pytest

from demography import datasets
from demography.contraception import recursion, thirteen_steps
from support import refused


def test_the_thirteen_steps_by_hand():
    row = thirteen_steps([1000], death=0.002, voluntary=0.13, involuntary=0.01).table.iloc[0]
    assert row.tolist() == pytest.approx([1000, 2, 130, 10, 142, 200, 658, 0.658, 0.2, 0.002, 0.13, 0.01, 0.142])


def test_the_recursion_equals_the_papers_sum():
    random = np.random.default_rng(0)
    start, entrants, p = random.random(7), random.random((4, 7)), random.random((7, 7)) / 7
    power = np.linalg.matrix_power
    expected = start @ power(p, 4) + sum(entrants[i - 1] @ power(p, 4 - i) for i in range(1, 5))
    assert recursion(start, p, years=4, entrants=entrants)[4] == pytest.approx(expected)
    assert recursion([100], [[0.5]], years=2, entrants=10, entry_rate=0.5)[2] == pytest.approx([60])


def test_the_printed_matrix_overshoots_the_printed_users_of_1997():
    paper = datasets.printed("egypt-iud")
    p = np.diag(paper["stay"]) + np.diag(paper["advance"][:-1], 1)
    assert recursion(paper["women_1996"], p, years=1)[1, -2:].round().tolist() == [576, 289]


def test_impossible_probabilities_are_refused():
    with refused("units_differ"):
        thirteen_steps([1], death=0.002, voluntary=13, involuntary=1.5)
    with refused("too_many_exits"):
        thirteen_steps([1], death=0, voluntary=0.9, involuntary=0)
    with refused("bad_matrix"):
        recursion([1, 1], [[11, 2], [0, 22]], years=1)
