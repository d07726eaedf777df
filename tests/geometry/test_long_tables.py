import numpy as np

from mechcad.geometry.long_tables import long_table


def test_kinks_poles_and_gaps_are_kept_and_little_is_evaluated():
    counts = []

    def quantities(t):
        counts.append(len(t))
        return np.array([np.sin(9 * t), abs(t - 1.2345), 1 / (t - 2.00001), np.where(abs(t - 0.5) < 0.1, np.nan, t)])

    inputs = np.linspace(0, 3, 200_003)
    table, evaluated = long_table(quantities, inputs), sum(counts)
    np.testing.assert_allclose(table, quantities(inputs), rtol=1e-10, atol=1e-11)
    in_gap = np.isnan(table[3]).sum()  # these have no series, and are evaluated one by one
    assert evaluated - in_gap < len(inputs) / 20
