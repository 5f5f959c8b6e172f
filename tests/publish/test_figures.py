import io
import re
import unicodedata
from itertools import islice
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.axes import Axes

from lmhw.course.published import published_runs
from lmhw.course.sample import Sample
from lmhw.figures import curves, damping, filter_factors, strategies, style, suite
from lmhw.figures.drawing import in_language, t
from lmhw.figures.svg import drawing
from lmhw.figures.ticks import QuickAxes
from lmhw.plain import plain
from lmhw.studies import curves as curves_study
from lmhw.studies import damping as damping_study
from lmhw.studies import filter_factors as filter_factors_study
from lmhw.studies import strategies as strategies_study


@pytest.fixture(scope="module")
def printed():
    """What the C++ sample printed, as shipped."""
    return next(run for run in published_runs() if run.sample == Sample())


def by_label(all_axes):
    """Axes by the symbol that ends their vertical label, which both editions must agree on."""
    found = {}
    for axes in all_axes:
        (symbol,) = {in_language(axes.get_ylabel(), lang).split()[-1] for lang in ("en", "zh")}
        found[symbol] = axes
    return found


def test_mu_and_chi2_stand_under_their_own_labels(printed):
    results = plain(damping_study.study(), 6)
    panels = by_label(damping.by_iteration(results))
    assert list(panels["μ"].lines[0].get_ydata()) == printed.mu
    assert list(panels["χ²"].lines[0].get_ydata()) == printed.chi2

    panels = by_label(damping.by_trial(results))
    dots = {in_language(line.get_label(), "en"): line for line in panels["χ²"].lines}
    assert list(dots["accepted"].get_ydata()) == printed.chi2[1:]
    assert dots["at the start"].get_ydata()[0] == printed.chi2[0]
    # The first six trials fail, and ν doubles each time: μ grows by 2, 4, 8, …
    mus = panels["μ"].lines[0].get_ydata()[:7]
    assert mus == pytest.approx(printed.mu[0] * np.cumprod([1, 2, 4, 8, 16, 32, 64]), rel=1e-5)
    assert list(dots["rejected"].get_xdata()[:6]) == [1, 2, 3, 4, 5, 6]


def test_each_strategy_has_a_panel_to_itself(printed):
    fits = plain(strategies_study.compare(["marquardt", "course"]), 6)
    shown = {}
    for upper in islice(strategies.histories(fits), len(fits)):
        panels = by_label(upper.figure.axes)
        shown[upper.get_title()] = (
            {symbol: [list(n.get_ydata()) for n in axes.lines] for symbol, axes in panels.items()},
            [in_language(text.get_text(), "en") for text in upper.texts],
        )
    lines, notes = shown["course"]
    assert lines == {"μ": [printed.mu[:1], printed.mu], "χ²": [printed.chi2[:1], printed.chi2]}
    assert (notes, shown["marquardt"][1]) == (["20 evaluations"], ["stops short"])


def test_a_mu_of_zero_is_marked_on_the_edge():
    run = {"rows": 3, "evaluations": 3, "converged": True, "chi2_by_row": [9, 2, 1]}
    upper = next(strategies.histories({"rule": {"exp-100": run | {"mu_by_row": [5, 0, 0]}}}))
    lower = by_label(upper.figure.axes)["μ"]
    assert (list(lower.lines[-1].get_xdata()), lower.texts[0].get_text()) == ([1, 2], "μ = 0")


def test_the_sweep_shows_the_textbook_standard_errors():
    for index, axes in enumerate(curves.sweeps(plain(curves_study.study(), 6))):
        assert in_language(axes.get_ylabel(), "en") == f"standard error of {'abc'[index]}"
        lines = {in_language(line.get_label(), "en"): line for line in axes.lines}
        for label, spacing in (("fixed range", 1e-3), ("growing range", 1e-2)):
            design = np.vander(spacing * np.arange(1000), 3)
            expected = np.linalg.inv(design.T @ design)[index, index] ** 0.5
            assert lines[label].get_xydata()[-1] == pytest.approx([1000, expected], rel=1e-5)


def test_a_profile_counts_the_runs_within_each_multiple():
    ratios = {"first": [1, 3, None, 20], "second": [2, 2, 2, 2]}
    results = {"scores": ratios, "plot": dict.fromkeys(("exp", "quadratic", "standard"), ratios)}
    axes = next(suite.profiles(results))
    full, solved = (strips.get_paths() for strips in axes.collections)
    shown = {}
    for label, strip, area in zip(axes.texts, full, solved, strict=True):
        assert strip.contains_point(label.get_position())
        box = strip.get_extents()
        heights = box.y0 + box.height * np.arange(0.005, 1, 0.01)
        shown[label.get_text()] = [
            sum(area.contains_point((x, y)) for y in heights) for x in (1.5, 2.5, 15)
        ]
    assert shown == {"first": [25, 25, 50], "second": [0, 100, 100]}


def test_filter_factors_are_labelled_by_their_eigenvalues(printed):
    _, run = filter_factors.filter_factors(plain(filter_factors_study.study(), 6))
    design = np.vander(np.arange(100) / 100, 3)  # the Jacobian at the start, where exp is 1
    eigenvalues = np.linalg.eigvalsh(design.T @ design)
    expected = eigenvalues / (eigenvalues + printed.mu[0] * 2**21)  # after six rejections
    shown = {in_language(line.get_label(), "en"): line.get_ydata()[0] for line in run.lines}
    assert [shown[f"{rank} λ"] for rank in ("smallest", "middle", "largest")] == pytest.approx(
        expected, rel=0.01
    )


def test_a_ticks_label_states_its_value():
    assert [style.decade(v) for v in (0.01, 500, 2e3, 1e-3)] == ["0.01", "500", "2·10³", "10⁻³"]
    for exponent in range(3, 20):
        assert unicodedata.normalize("NFKC", style.decade(10.0**exponent)) == f"10{exponent}"


def texts(svg):
    elements = ElementTree.parse(io.StringIO(svg)).iterfind(".//{*}text")
    return {e.text: (float(e.get("x")), float(e.get("y"))) for e in elements}


@pytest.mark.parametrize(
    "adjust",
    [
        lambda axes: None,
        lambda axes: axes.invert_yaxis(),
        lambda axes: (
            axes.set_xticks([1, 2.5, 9], ["a", "b < c", "outside"]) and axes.set_xlim(0, 3)
        ),
        lambda axes: axes.set_xlim(1e6, 7e6),
        lambda axes: axes.tick_params(labelleft=False),
    ],
)
def test_our_ticks_stand_where_matplotlibs_would(adjust, monkeypatch):
    def painter(_):
        axes = style.panel("across", "up", log="y")
        axes.plot([0, 3], [2e-5, 7e8])
        adjust(axes)
        return [axes]

    (ours,) = drawing("test", painter, None).panels.values()
    monkeypatch.setattr(QuickAxes, "draw", Axes.draw)
    (theirs,) = drawing("test", painter, None).panels.values()
    assert texts(ours).keys() == texts(theirs).keys()
    for text, place in texts(theirs).items():
        assert texts(ours)[text] == pytest.approx(place, abs=0.3)


def test_a_figure_is_drawn_once_for_both_editions_and_needs_no_font(monkeypatch):
    monkeypatch.setattr(matplotlib.textpath.TextToPath, "get_text_width_height_descent", None)
    drawn = drawing(
        "test", lambda _: [style.panel(t("time", "时间"), "y"), style.panel("x", "y")], 0
    )
    assert list(drawn.files("en")) == ["figures/test-1.svg", "figures/test-2.svg"]
    assert list(drawn.files("zh")) == ["figures/test-1.zh.svg", "figures/test-2.svg"]
    english, chinese = (
        drawn.files("en")["figures/test-1.svg"],
        drawn.files("zh")["figures/test-1.zh.svg"],
    )
    assert ">time<" in english
    assert chinese == english.replace(">time<", ">时间<")


def test_no_two_series_look_alike_even_without_markers():
    assert len({(look["color"], look["linestyle"]) for look in map(style.series, range(28))}) == 28


@pytest.mark.parametrize(("suffix", "word"), [("", "[a-z]{4}"), (".zh", "[一-鿿]{2}")])
def test_every_panel_of_the_report_has_words_in_its_editions_language(report, suffix, word):
    markdown = (report / f"report{suffix}.md").read_text("utf-8")
    for path in re.findall(r"\((figures/[\w.-]+)\)", markdown):
        svg = (report / path).read_text("utf-8")
        vertical = re.findall(r"rotate\(-90 [^>]*>([^<]*)<", svg)  # a legend's panel has no axis
        assert all(re.search(word, label) for label in vertical), path
        assert not re.search("[\ue000-\ue002]", svg)
