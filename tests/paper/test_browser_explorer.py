"""The explorer in a real JupyterLab: an interrupt, and drags that plotly does not report."""

import pytest
from playwright.sync_api import expect
from test_browser import CAMERA, SHOTS, TRACE, choose, run_all
from test_browser import page as page

pytestmark = pytest.mark.browser


@pytest.fixture
def explorer(page):
    page.get_by_role("link", name="09_explorer").click()
    run_all(page)
    return page


def test_an_interrupt_brings_the_earlier_limits_back(explorer):
    status, f1 = explorer.locator(".widget-html-content"), explorer.locator(".widget-readout").first
    f1.fill("12")
    f1.press("Enter")
    expect(status).to_contain_text("Finding the optimum")
    explorer.wait_for_timeout(1000)
    choose(explorer, "Kernel", "kernelmenu:interrupt")
    expect(status).to_contain_text("The computation was stopped.")
    expect(f1).to_have_text("5.00")
    explorer.screenshot(path=SHOTS / "interrupted.png")

    explorer.get_by_label("Design", exact=True).select_option(label="DPSO [14] (published)")
    expect(status).to_contain_text("6344.39 kg")
    expect(status).to_contain_text("proven optimum for f1 >= 5 Hz, f3 >= 7 Hz is 6057.14 kg")


def drag_out(page, x, y):
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y, steps=4)
    page.mouse.move(5, y)
    page.mouse.up()


def drag_by_touch(page, x, y):
    screen = page.context.new_cdp_session(page)
    steps = [("touchStart", [x]), *(("touchMove", [x + dx]) for dx in (30, 60, 90))]
    for kind, places in [*steps, ("touchEnd", [])]:
        points = [{"x": place, "y": y} for place in places]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        page.wait_for_timeout(200)


@pytest.mark.parametrize("drag", [drag_out, drag_by_touch])
def test_a_turn_outlasts_a_redraw(explorer, drag):
    plot = explorer.locator(".js-plotly-plot")
    plot.hover()
    explorer.wait_for_timeout(1500)
    at_first, box = explorer.evaluate(CAMERA), plot.bounding_box()
    drag(explorer, box["x"] + 400, box["y"] + 200)
    explorer.wait_for_timeout(1500)
    turned = explorer.evaluate(CAMERA)
    assert turned != pytest.approx(at_first, abs=0.2)

    explorer.get_by_label("Colour by area").uncheck()
    explorer.wait_for_function(f"() => typeof ({TRACE})().line.color === 'string'")
    explorer.wait_for_timeout(1500)
    assert explorer.evaluate(CAMERA) == pytest.approx(turned, abs=0.05)
