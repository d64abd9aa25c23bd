"""The report's tables in headless Chromium: on a screen, and printed on A4."""

import nbformat
import pytest
from playwright.sync_api import sync_playwright
from test_browser import OFFLINE, SHOTS, chromium

from domeopt.commands.report import report
from domeopt.readers import disk

pytestmark = pytest.mark.browser
A4_TEXT_WIDTH = int((210 - 2 * 12) / 25.4 * 96)  # in pixels, within the report's margins

# Whether the middle of a cell is on the screen, with nothing in front of it.
IS_SEEN = """cell => {
  const box = cell.getBoundingClientRect();
  return document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2) === cell;
}"""
# The captions of the tables that reach past the page, or past a box that hides the rest.
CUT = """tables => tables.filter(table => {
  const box = table.parentElement, edges = table.getBoundingClientRect();
  return edges.right > innerWidth + 1 || edges.height > box.clientHeight + 1;
}).map(table => table.parentElement.previousElementSibling.innerText)"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The report of the notebooks' stored outputs."""
    notebooks = {path.stem: nbformat.read(path, 4) for path in disk.NOTEBOOKS.glob("*.ipynb")}
    path = disk.write(tmp_path_factory.mktemp("report") / "report.html", report(notebooks))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=OFFLINE)
        page = browser.new_page()
        page.goto(path.as_uri())
        yield page
        browser.close()


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (1000, 720), (390, 844)])
@pytest.mark.parametrize("name", ["table06_dome600_designs", "table10_dome1180_designs"])
def test_the_last_cell_of_a_table_is_seen_with_its_headings(page, name, width, height):
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": width, "height": height})
    page.locator(f"nav a[href='#{name}']").click()
    table = page.locator(f"#{name}")
    last_cell = table.locator("td").last
    last_cell.evaluate("cell => cell.scrollIntoView({block: 'nearest', inline: 'nearest'})")
    for cell in last_cell, table.locator("thead th").last, table.locator("tbody th").last:
        assert cell.evaluate(IS_SEEN), cell.inner_text()


def test_no_column_or_row_is_lost_on_a4(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    page.pdf(path=SHOTS / "report.pdf", format="A4")
    tables = page.locator("table")
    assert tables.count() > 15 and tables.evaluate_all(CUT) == []
