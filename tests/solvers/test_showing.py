"""How results and problems print, plot and pickle."""

import copy
import io
import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import SMALL, build_small, small_svm

import saddlebench as sb


@pytest.mark.parametrize("name", SMALL)
def test_every_family_prints_briefly_and_pickles(name):
    problem = build_small(name)
    result = sb.solve(problem, "apdb", iterations=2)
    for shown in (problem, result):
        assert "\n" not in repr(shown) and len(repr(shown)) < 220
        assert type(problem).__name__ in str(shown) and "array" not in str(shown)
    again = pickle.loads(pickle.dumps(result))
    assert np.array_equal(again.x, result.x) and again.trace.equals(result.trace)


def test_printing_builds_no_kernel(monkeypatch):
    problem = small_svm(C=2.5)
    monkeypatch.setattr("saddlebench.problems.families.kernel_svm.model.Embedding.fill", None)
    assert "40 variables" in repr(problem) and "2.5" in str(problem) and "Simplex" in problem._repr_html_()


def test_a_users_text_is_escaped():
    result = replace(sb.solve(small_svm(), iterations=1), message="<script>")
    assert "&lt;script&gt;" in result._repr_html_() and "<script>" not in result._repr_html_()


def test_a_result_pickles_without_a_problem_that_cannot():
    problem = sb.Problem(lambda x, y: x @ y, lambda x, y: y, lambda x, y: x, [1.0], [1.0])
    result = sb.solve(problem, iterations=5)
    again = pickle.loads(pickle.dumps(result))
    assert again.objective == result.objective and again.model is None and again.notes == result.notes
    with pytest.raises(sb.InputError, match="build it again"):
        sb.solve(again.problem)
    assert copy.copy(result).problem is problem and type(copy.deepcopy(result).problem) is sb.Problem


def test_results_share_a_plot():
    ax = Figure().subplots()
    result = sb.solve(small_svm(), "apd", iterations=20)
    assert result.plot(ax=ax) is result.plot("residual", "oracle_calls", ax=ax, label=r"$\oops$") is ax
    assert ax.lines[1].get_xydata().tolist() == result.trace[["oracle_calls", "residual"]].to_numpy().tolist()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["apd", r"$\oops$"]
    assert ax.get_yscale() == "log"
    ax.figure.savefig(io.BytesIO(), dpi=20)
    with pytest.raises(sb.InputError, match="did you mean 'residual'"):
        result.plot("residuals", ax=ax)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[1.0], [0.0], [np.nan, np.nan], [np.inf, 1.0, 0.0]])
def test_odd_traces_plot_without_a_warning(values):
    rows = [{"iteration": k, "residual": value} for k, value in enumerate(values)]
    ax = replace(sb.solve(small_svm(), iterations=1), rows=rows).plot(ax=Figure().subplots())
    ax.figure.savefig(io.BytesIO(), dpi=20)
    assert len(ax.lines[0].get_xdata()) == len(values)
