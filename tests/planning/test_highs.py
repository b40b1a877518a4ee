"""The solver's stray line appears only on rare problems, so a stand-in prints it here."""

import numpy as np
from scipy.optimize import milp
from scipy.sparse import csc_array

from reportgen.calc.planning import highs


def test_what_the_solver_prints_from_c_is_dropped(monkeypatch, capfd):
    def talkative(*arguments, **options):
        highs._c_library().puts(b"debugging line")
        return milp(*arguments, **options)

    monkeypatch.setattr(highs, "milp", talkative)
    at_least_one = highs.Model(np.array([2.0, 1.0]), csc_array([[-1.0, -1.0]]), np.array([-1]), 2)
    assert highs.solve_whole(at_least_one, 0, 10).values.tolist() == [0, 1]
    highs._c_library().fflush(None)
    print("still heard")
    assert capfd.readouterr().out == "still heard\n"
