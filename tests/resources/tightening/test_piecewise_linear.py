import numpy as np
import pytest

from netlander.resources.tightening.piecewise_linear import higher, lower

BETWEEN_THE_CORNERS = np.arange(0.013, 20, 0.05)


def random_curve(rng):
    """Corners and jumps on whole numbers, so that two curves often share a time or a level."""
    corners = np.union1d([0, 20], rng.integers(1, 20, rng.integers(0, 9)))
    times = np.sort(np.concatenate((corners, corners[rng.random(len(corners)) < 0.3])))
    return np.column_stack((times, rng.integers(-3, 4, len(times)))).astype(float)


@pytest.mark.parametrize(("combine", "pick"), [(higher, np.maximum), (lower, np.minimum)])
def test_two_curves_combine_as_their_samples_do(combine, pick):
    rng = np.random.default_rng(0)
    for _ in range(300):
        one, other = random_curve(rng), random_curve(rng)
        rows = combine(one, other)
        found, *given = (np.interp(BETWEEN_THE_CORNERS, *each.T) for each in (rows, one, other))
        np.testing.assert_allclose(found, pick(*given), atol=1e-9)
        assert np.all(np.diff(rows[:, 0]) >= 0)
