"""The start and explorer notebooks in a real JupyterLab, and the report, in headless Chromium."""

import math
import os
import posixpath
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from notebook_cells import NOTEBOOKS
from playwright.sync_api import expect, sync_playwright
from processes import free_port, started, wait_for

from domeopt.readers import disk

pytestmark = pytest.mark.browser
BIN = Path(sys.executable).parent
SHOTS = disk.HOME / "build" / "screenshots"
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
TRACE = "() => document.querySelector('.js-plotly-plot')._fullData[0]"
# The view that is on the screen. The layout's camera can be out of date.
CAMERA = "() => document.querySelector('.js-plotly-plot')._fullLayout.scene._scene.getCamera().eye"
# As on a busy computer: anywidget's two seconds for loading a widget's script have passed.
LATE = """
const timeout = AbortSignal.timeout.bind(AbortSignal);
AbortSignal.timeout = (ms) => timeout(ms === 2000 ? 0 : ms);
"""


def chromium():
    path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert path, "install Chromium, or set CHROMIUM to its path"
    return path


def documented_command():
    """That of docs/install.md, which runs without make."""
    manual = (disk.HOME / "docs" / "install.md").read_text("utf-8")
    program, *arguments = re.search(r"(?m)^\| `lab` \| `(.*?)`", manual)[1].split()
    return [BIN / program, *arguments]


@pytest.fixture
def page(request, tmp_path):
    """What JupyterLab opens in the browser, when it is started in a copy of the repository."""
    unwanted = shutil.ignore_patterns(".*", "build", "results", "unfinished", "__pycache__")
    shutil.copytree(disk.HOME, tmp_path, ignore=unwanted, dirs_exist_ok=True)
    options = [f"--port={free_port()}", "--ip=127.0.0.1", "--IdentityProvider.token=test"]
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    command = [*documented_command(), *options]
    if getattr(request, "param", None) == "make":
        command = ["make", "lab", "--old-file=.venv/installed", f"BIN={BIN}"]
        command.append(f"ARGS={' '.join(options)}")
    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR")
    environment = os.environ | dict.fromkeys(private, str(tmp_path / "jupyter"))
    del environment["DOMEOPT_OUT"]  # a user has none
    # In place of the user's browser, this notes the address that the Lab wants to open.
    note = "import sys, pathlib; pathlib.Path('address').write_text(sys.argv[1])"
    environment["BROWSER"] = f"{shlex.join([sys.executable, '-c', note])} %s"
    address = tmp_path / "address"

    lab = started(*command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL)
    with lab as server, sync_playwright() as playwright:
        wait_for(lambda: address.exists() and address.stat().st_size)
        browser = playwright.chromium.launch(
            executable_path=chromium(), args=[*OFFLINE, "--enable-unsafe-swiftshader"]
        )
        page = browser.new_page(viewport={"width": 1400, "height": 1300})
        page.add_init_script(LATE)
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        page.goto(address.read_text("utf-8"))
        page.wait_for_url("**/lab/tree/notebooks/00_start.ipynb*")
        yield page
        page.screenshot(path=SHOTS / "last.png")
        browser.close()
        server.terminate()  # lets it stop its kernels; make passes the signal on
        server.wait(60)


def links(path):
    """The files to which a notebook links, in its text and in its outputs."""
    pages = []
    for cell in nbformat.read(path, 4).cells:
        outputs = [output.get("data", {}) for output in cell.get("outputs", [])]
        pages += [x.get(kind, "") for x in outputs for kind in ("text/html", "text/markdown")]
        pages += [cell.source] * (cell.cell_type == "markdown")
    return set(re.findall(r'(?:\]\(|href=")(?!http)([^)"#]+)', "\n".join(pages)))


@pytest.mark.parametrize("page", ["make", "the documented command"], indirect=True)
def test_every_link_of_every_notebook_opens(page):
    server = page.url.partition("/lab")[0]

    def opens(link):  # the Lab asks its server in this way when a link is clicked
        target = posixpath.normpath(f"notebooks/{link}")
        return page.request.get(f"{server}/api/contents/{target}?content=0&token=test").ok

    found = {(path.name, link) for path in NOTEBOOKS for link in links(path)}
    assert ("00_start.ipynb", "../docs/glossary.md") in found and not opens("../docs/none.md")
    assert [(name, link) for name, link in found if not opens(link)] == []

    page.get_by_role("link", name="glossary").click()
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text("glossary.md")
    page.wait_for_timeout(1500)
    page.screenshot(path=SHOTS / "glossary.png")


def run_all(page):
    expect(page.get_by_text("| Idle")).to_be_visible()
    choose(page, "Run", "runmenu:run-all")
    expect(page.locator(".widget-html-content")).to_contain_text("6057.14 kg")
    expect(page.locator(".js-plotly-plot canvas").first).to_be_visible()


def choose(page, menu, command):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(f".lm-Menu-item[data-command='{command}']").click()


def wait_for_frames(page, count):
    for _ in range(count):
        height = page.evaluate(f"() => ({TRACE})().z[30]")
        page.wait_for_function(f"() => ({TRACE})().z[30] !== {height}")


def test_from_the_start_notebook_through_the_explorer(page):
    def shoot(name):
        page.wait_for_timeout(1500)
        page.screenshot(path=SHOTS / f"{name}.png")
        return page.screenshot(clip=plot.bounding_box()) if plot.count() else None

    plot, status = page.locator(".js-plotly-plot"), page.locator(".widget-html-content")
    link = page.get_by_role("link", name="09_explorer")
    expect(link).to_be_visible()
    shoot("1-start")
    link.click()
    expect(page.locator(".jp-RenderedImage img:visible")).to_be_visible()
    shoot("2-before-running")

    run_all(page)
    before, box = shoot("3-optimum"), plot.bounding_box()
    at_first = page.evaluate(CAMERA)

    page.mouse.move(box["x"] + 400, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 480, box["y"] + 185, steps=4)
    page.wait_for_timeout(5000)  # plotly keeps the view that it has drawn when the button goes up
    page.mouse.up()
    assert shoot("4-turned") != before
    camera = page.evaluate(CAMERA)
    assert camera != pytest.approx(at_first, abs=0.05)

    page.get_by_label("Design", exact=True).select_option(label="DPSO [14] (published)")
    expect(status).to_contain_text("6344.39 kg")
    page.get_by_label("Colour by area").uncheck()
    page.wait_for_function(f"() => typeof ({TRACE})().line.color === 'string'")
    page.get_by_label("Colour by area").check()
    page.get_by_label("Dome", exact=True).select_option(label="dome1410")
    expect(status).to_contain_text("10224.49 kg")

    readout = page.locator(".widget-readout").last
    readout.fill("10")
    readout.press("Enter")
    expect(status).to_contain_text("proven optimum for f1 >= 7 Hz, f3 >= 10 Hz")
    assert float(re.match(r"[\d.]+", status.inner_text())[0]) > 11_000
    shoot("5-limit-moved")

    page.get_by_label("Mode", exact=True).select_option(label="1")
    wait_for_frames(page, 4)
    shoot("6-mode")
    assert page.evaluate(CAMERA) == pytest.approx(camera, abs=0.05)

    plot.locator("[data-title='Reset camera to default']").dispatch_event("click")
    shoot("7-view-reset")
    assert page.evaluate(CAMERA) == pytest.approx(at_first, abs=0.05)


def test_every_scroll_step_outlasts_a_redraw(page):
    def distance():
        return math.hypot(*page.evaluate(CAMERA).values())

    def scroll():
        """Three quick steps, of which none may be lost."""
        expected = distance() * math.exp(-3 / 8)
        for _ in range(3):
            page.mouse.wheel(0, -100)
        wait_for(lambda: distance() == pytest.approx(expected, rel=0.002), 30)
        return expected

    page.get_by_role("link", name="09_explorer").click()
    run_all(page)
    page.locator(".js-plotly-plot").hover()
    zoomed = scroll()
    page.get_by_label("Colour by area").uncheck()
    page.wait_for_function(f"() => typeof ({TRACE})().line.color === 'string'")
    assert distance() == pytest.approx(zoomed, rel=0.002)

    page.get_by_label("Mode", exact=True).select_option(label="1")
    page.locator(".js-plotly-plot").hover()
    for _ in range(2):
        zoomed = scroll()
        wait_for_frames(page, 3)
        assert distance() == pytest.approx(zoomed, rel=0.002)
    page.screenshot(path=SHOTS / "zoomed.png")


def test_a_saved_explorer_reopens_as_a_picture(page, tmp_path):
    picture = page.locator(".jp-RenderedImage img:visible")
    note = page.get_by_text("This picture does not move.")
    page.get_by_role("link", name="09_explorer").click()
    run_all(page)
    expect(page.locator(".jp-OutputArea:has(.domeopt-explorer) img")).to_be_attached()
    expect(picture).to_have_count(0)
    expect(note).to_be_hidden()
    page.screenshot(path=SHOTS / "running.png")

    expect(page.get_by_text("| Idle")).to_be_visible()
    choose(page, "File", "docmanager:save")
    saved = tmp_path / "notebooks" / "09_explorer.ipynb"
    wait_for(lambda: "widget-view" in saved.read_text("utf-8"))
    choose(page, "Kernel", "kernelmenu:shutdown")
    expect(page.get_by_text("No Kernel").first).to_be_attached()
    page.goto(page.url.partition("/lab")[0] + "/lab/tree/notebooks/09_explorer.ipynb?reset")
    error = page.get_by_text("Error displaying widget")
    expect(error).to_be_attached()  # JupyterLab has given up on the widget
    expect(error).to_be_hidden()
    expect(picture).to_be_visible()
    expect(note).to_be_visible()
    page.screenshot(path=SHOTS / "reopened.png")


@pytest.mark.parametrize(("width", "height"), [(1400, 900), (390, 844)])
def test_the_report_opens_with_its_answer_and_keeps_its_contents_in_reach(width, height):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=OFFLINE)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.goto((disk.HOME / "figures" / "report.html").as_uri())
        page.screenshot(path=SHOTS / f"report-{width}.png")
        expect(page.locator(".answer")).to_be_in_viewport(ratio=1)
        numbered = page.locator("nav a[title]")
        expect(numbered).to_have_count(15 + 9)
        for link in numbered.all():
            expect(link).to_be_in_viewport()
            link.click()
            caption = page.locator(f"{link.get_attribute('href')} b").first
            expect(caption).to_be_in_viewport()
            caption.click(trial=True)  # the contents do not cover it
        page.screenshot(path=SHOTS / f"report-{width}-scrolled.png")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        browser.close()
