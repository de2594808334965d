"""Reports in a real headless Chromium."""

import shutil
import subprocess
from importlib.resources import files

import pytest

from halfwidth.reports.write import notebook_html

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
DESKTOP, TABLET, PHONE = 1200, 680, 340

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")

# Whatever sticks out of the report, and any text of a chart that is cut off or lies on other text.
FAULTS = """() => {
  const faults = [], page = document.querySelector("article").getBoundingClientRect();
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  for (const each of document.querySelectorAll(".hw-table, figure, p, li, dl, pre, h1, h3"))
    if (each.getBoundingClientRect().right > page.right || each.scrollWidth > each.clientWidth + 1)
      faults.push("overflows: " + each.textContent.slice(0, 60));
  for (const chart of document.querySelectorAll("figure svg")) {
    const frame = chart.getBoundingClientRect();
    if (!frame.width) continue;
    const texts = [...chart.querySelectorAll("text")].map(t => [t.textContent, t.getBoundingClientRect()]);
    texts.forEach(([words, a], at) => {
      if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom)
        faults.push("cut off: " + words);
      if (a.height < 9) faults.push("too small: " + words);
      for (const [others, b] of texts.slice(at + 1))
        if (a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom)
          faults.push("collide: " + words + " / " + others);
    });
  }
  return faults;
}"""


@pytest.fixture(scope="module")
def page():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        # With the page's own policy set aside, a request or a script that slipped in would show itself.
        yield browser.new_context(offline=True, bypass_csp=True).new_page()
        browser.close()


def show(page, made):
    """Opens the report, and returns the addresses that it asked for besides its own."""
    requests, address = [], (made.folder / "report.html").as_uri()

    def note(request):
        requests.append(request.url)

    page.set_viewport_size({"width": DESKTOP, "height": 900})
    page.on("request", note)
    page.goto(address)
    page.remove_listener("request", note)
    requests.remove(address)
    return requests


def assert_sound(page, made):
    assert show(page, made) == []
    assert page.locator("script, link, img, iframe").count() == 0
    for width in (DESKTOP, TABLET, PHONE):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate(FAULTS) == [], f"at {width} pixels"


def test_a_report_fetches_nothing_and_fits_every_screen(page, any_report):
    assert_sound(page, any_report)


@pytest.mark.parametrize(
    "study",
    sorted(
        file.name.removesuffix(".yaml")
        for file in (files("halfwidth.conf") / "study").iterdir()
        if file.name.endswith(".yaml")
    ),
)
def test_so_does_that_of_every_bundled_study(page, report, study):
    assert_sound(page, report(study))


def test_the_answer_comes_first_and_the_way_to_reproduce_it_last(page, report):
    made = report("standard")
    show(page, made)
    assert page.title() == "Four policies"
    assert "Is any cheaper than today's?" in page.inner_text("header")
    sections = [
        "Findings",
        "Comparisons",
        "Estimates",
        "Warnings",
        "Set-up",
        "Methods",
        "Reproducing this report",
    ]
    assert page.locator("h2").all_inner_texts() == sections
    first = page.get_by_text("cheap lowers mean cost by").bounding_box()
    assert first["y"] + first["height"] < 600
    last, manifest = page.locator("section").last.inner_text(), made.results.manifest
    for fact in (manifest.command, "Seed\n1", f"numpy {manifest.versions['numpy']}"):
        assert fact in last


def test_hostile_names_stay_text(page, report, hostile_names):
    show(page, report("hostile"))
    assert page.title() == page.inner_text("h1") == "<i>Title</i> & $y$"
    assert page.locator("b, i, u, em, script, img").count() == 0
    assert set(hostile_names) <= set(page.locator("#set-up tbody th").all_inner_texts())
    assert set(hostile_names[:5]) <= set(page.locator("svg text").all_text_contents())


def test_the_folded_rows_of_a_big_sweep_open_without_a_script(page, report):
    show(page, report("sweep"))
    last = page.locator("#set-up").get_by_text("x=19,y=19", exact=True)
    assert not last.is_visible()
    page.locator("#set-up summary").click()
    assert last.is_visible()


def test_a_notebook_keeps_its_own_look(page, report):
    styles = """() => [...document.querySelectorAll("html, body, #own, #own *")].map(each => {
        const style = getComputedStyle(each);
        return ["font", "color", "background", "margin", "padding", "border"].map(key => style[key]);
    })"""
    own = "<div id=own><h1>a</h1><h2>b</h2><p>c<code>d</code></p><table><tr><th>e<td>f</table></div>"
    page.set_content(f"<!DOCTYPE html>{own}")
    before = page.evaluate(styles)
    page.set_content(f"<!DOCTYPE html>{own}{notebook_html(report('standard').results)}")
    assert page.evaluate(styles) == before
    assert page.get_by_text("cheap lowers mean cost by").is_visible()


@pytest.mark.skipif(shutil.which("pdftotext") is None, reason="needs Poppler")
def test_the_printed_report_opens_with_the_answer_and_keeps_its_charts_as_text(page, report, tmp_path):
    show(page, report("standard"))
    page.pdf(path=tmp_path / "report.pdf", format="A4")
    text = subprocess.run(["pdftotext", tmp_path / "report.pdf", "-"], check=True, capture_output=True).stdout
    pages = text.decode().split("\f")
    assert "cheap lowers mean cost by" in pages[0]
    assert any("clearly better" in each and "Figure 1." in each for each in pages)


@pytest.mark.skipif(shutil.which("pdftotext") is None, reason="needs Poppler")
def test_a_table_of_modest_length_is_printed_whole(page, run_report, tmp_path):
    show(page, run_report("sweep", factors={"x": list(range(30))}))
    if not page.evaluate("CSS.supports('selector(::details-content)')"):
        pytest.skip("needs Chromium 131 or later")
    page.pdf(path=tmp_path / "report.pdf", format="A4")
    text = subprocess.run(["pdftotext", tmp_path / "report.pdf", "-"], check=True, capture_output=True).stdout
    assert "x=29" in text.decode().split("Set-up")[-1]
