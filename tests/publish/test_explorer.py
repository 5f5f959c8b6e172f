import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import lmhw
from lmhw.errors import BuildError
from lmhw.publish.templating import render
from lmhw.studies import paths


def test_a_static_figure_stands_in_without_scripts_and_in_print(visit):
    static = "#fig-swing ~ p svg"
    expect(visit(java_script_enabled=False).locator(static).first).to_be_visible()
    page = visit()
    expect(page.locator(static).first).to_be_hidden()
    page.emulate_media(media="print")
    expect(page.locator(static).first).to_be_visible()
    expect(page.locator(".explorer")).to_be_hidden()


def shown_step(page):
    return json.loads(page.locator(".explorer").get_attribute("data-step"))


@pytest.mark.parametrize("strategy", lmhw.STRATEGIES)
def test_the_explorers_step_is_the_solvers(visit, strategy):
    page = visit()
    page.select_option("[name=strategy]", strategy)
    slider = page.locator("[name=trial]")
    slider.press("Home")
    trials = lmhw.solve(paths.residual, paths.START, paths.jacobian, strategy).trials
    for index, trial in enumerate(trials[: int(slider.get_attribute("max"))]):
        # A revised step follows the damped step that it revises, at the same μ.
        revised = index and trials[index - 1].mu == trial.mu and trials[index - 1].x is trial.x
        damped = trials[index - 1] if revised else trial
        assert shown_step(page) == pytest.approx(damped.step, rel=1e-4, abs=1e-4)
        printed = re.search(
            r"h = \((.*?), (.*?)\)", page.inner_text(".reading").replace("−", "-")
        ).groups()
        assert [*map(float, printed)] == pytest.approx(trial.step, abs=1e-3)
        slider.press("ArrowRight")


def test_touching_mu_swings_the_step_to_steepest_descent(visit):
    page = visit(width=375, has_touch=True)
    slider = page.locator("[name=mu]")
    slider.tap(position={"x": slider.bounding_box()["width"] - 2, "y": 10})
    start = np.array(paths.START)
    downhill = -paths.residual(start) @ paths.jacobian(start)
    assert shown_step(page) == pytest.approx(downhill / 1e7, rel=1e-3)
    assert page.text_content("[data-draw=share0]") == "0.00"


def test_the_history_shows_each_mu_and_a_click_goes_to_its_trial(visit):
    page = visit()
    dots = page.locator(".history circle")
    trials = lmhw.solve(paths.residual, paths.START, paths.jacobian, "course").trials[
        : dots.count()
    ]

    def middle(element):
        box = element.bounding_box()
        return box["y"] + box["height"] / 2

    # Read as a reader does, against the rules at 10⁶ and at 1.
    million, _, one, _ = map(middle, page.locator(".history .rule").all())
    read = [10 ** (6 * (middle(dot) - one) / (million - one)) for dot in dots.all()]
    assert read == pytest.approx([trial.mu for trial in trials], rel=0.05)
    assert [d.get_attribute("class").split()[0] for d in dots.all()] == [t.outcome for t in trials]
    dots.nth(2).click()
    expect(page.locator("[name=trial]")).to_have_value("3")


def test_each_shade_ends_on_its_level_of_chi2():
    results = paths.study()
    low, high = paths.WINDOW
    for level, contour in zip(results["levels"], results["plot"]["contours"], strict=True):
        assert contour[0] == contour[-1]
        middles = (np.array(contour[1:]) + contour[:-1]) / 2
        seen = [point for point in middles if low < min(point) and max(point) < high]
        assert seen
        for point in seen:
            r = paths.residual(point)
            slope = np.linalg.norm(2 * r @ paths.jacobian(point))
            assert abs(r @ r - level) / slope < 0.02  # two pixels


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_a_run_plays_through_pauses_and_moves_only_if_welcome(visit, motion):
    page = visit(reduced_motion=motion)
    page.clock.install(time=0)
    page.clock.pause_at(60)
    play, trial = page.locator("[name=play]"), page.locator("[name=trial]")
    moving = play.evaluate("button => (button.click(), document.getAnimations().length)")
    assert (moving, trial.input_value(), play.inner_text()) == (motion != "reduce", "1", "Pause")
    page.clock.run_for(2000)
    play.click()
    page.clock.run_for(2000)
    assert (trial.input_value(), play.inner_text()) == ("3", "Play")
    play.click()
    page.clock.run_for(20_000)
    assert (trial.input_value(), play.inner_text()) == (trial.get_attribute("max"), "Play")


@pytest.mark.parametrize("width", [375, 1280])
def test_the_explorer_fits_the_screen_and_works_by_keyboard(open_page, report, width):
    page = open_page(report / "index.zh.html", width)
    landscape, history = (
        page.evaluate(f"document.querySelector('{name}').getBoundingClientRect().toJSON()")
        for name in (".landscape", ".history")
    )
    assert landscape["width"] == pytest.approx(landscape["height"], abs=1)
    assert landscape["width"] > (450 if width > 375 else 280)
    assert (history["left"] > landscape["right"]) == (width > 375)

    def after(*keys):
        for key in keys:
            page.keyboard.press(key)
        return page.evaluate("document.querySelector('.explorer').innerText")

    page.evaluate("document.querySelector('[name=play]').focus()")
    assert "暂停" in after("Enter")
    assert re.search(r"(?s)播放.*\b(\d+) / \1\b.*接受", after("Tab", "End"))
    assert "若用你选的 μ" in after("Tab", "ArrowRight")


def test_a_renamed_key_of_the_explorer_fails_the_build(root):
    results = paths.study()
    script = (root / "templates/page/explorer.js").read_text("utf-8")
    of_plot = set(re.findall(r"\bdata\.(\w+)", script))
    assert of_plot
    for key in [*of_plot, *paths.Move.__annotations__]:
        renamed = json.loads(json.dumps(results).replace(f'"{key}":', '"renamed":'))
        with pytest.raises(BuildError, match=f"key {key}"):
            render("page/explorer.html.j2", {"paths": renamed, "t": lambda en, zh: en})
