"""The web page for people who have read no manual: dates, errors, links, paper and phones."""

import re

import pytest
from selenium.webdriver.common.keys import Keys

from tests.system.browser import Page
from tests.system.harness import Server, eventually, gp_digits


@pytest.fixture(scope="module")
def truth():
    return gp_digits(1_000_000)


@pytest.mark.parametrize(
    ("typed", "digits"),
    [("July 4 1976", "741976"), ("4 jul 1976", "471976"), ("1976年7月4日", "197674"), ("٤/٧/٧٦", "4776")],
)
def test_a_date_is_found_as_people_write_it(page, typed, digits):
    page.open("/?view=search")
    page.find("[name=q]").send_keys(typed, Keys.ENTER)
    page.shows(".answer", f"{typed} starts at position")
    page.shows("#found", f"As the digits {digits}, it occurs")
    page.rows()
    assert "".join(page.texts(".row mark")) == digits


def test_a_dates_shorter_spelling_leads_and_what_was_not_found_follows(page, truth):
    page.open("/?view=search&q=Dec.+25,+2001&within=1M")
    answer = f"12/25/01 starts at position {truth.index('122501'):,}"
    miss = "12252001 does not occur in the first 1,000,000 digits."
    page.shows("#found small", miss)
    assert page.find("#found").text.startswith(answer) and not page.texts("a[href*=archive]")
    page.rows()
    (sheet,) = page.printed()
    assert " ".join(sheet.split()).startswith(f"In the digits of π {answer}") and miss in sheet
    for medium in ["screen", "print"]:
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": medium})
        large, small = (page.find(it).value_of_css_property("font-size") for it in [".answer", "#found small"])
        assert float(large.removesuffix("px")) > 2 * float(small.removesuffix("px"))


def test_a_refused_search_takes_the_digits_away_until_the_next_one(page):
    page.open("/?view=search&q=999999")
    page.shows(".row mark", "999999")
    page.find("[name=q]").send_keys("x", Keys.ENTER)
    page.shows("#error", "is not a number")
    assert not page.find("#explorer").is_displayed() and not page.find("#download").is_displayed()
    page.find("[name=q]").send_keys(Keys.BACKSPACE * 2, Keys.ENTER)
    eventually(
        "the new match", lambda: page.find("#explorer").is_displayed() and page.texts(".row mark") == ["99999"], 30
    )


@pytest.mark.parametrize(("view", "share"), [("digits", 2 / 3), ("search&q=July+4+1976", 1 / 2)])
def test_digits_fill_most_of_a_phones_first_screen(page, view, share):
    page.open(f"/?view={view}", 360, 740)
    page.rows()
    (box,) = page.boxes("#explorer")
    assert min(box["bottom"], 740) - box["top"] > share * 740


@pytest.mark.parametrize(
    ("view", "field", "advice"),
    [
        ("digits&at=soon", "at", "Type a whole number"),
        ("digits&at=1e9", "at", "up to position 10,0"),
        ("digits&radix=8", "radix", "Choose from the list"),
        ("search&q=my+birthday", "q", "a date such as July 4 1976"),
        ("search&q=cafe", "q", "choose Hex"),
        ("search&q=" + "1" * 1001, "q", "1,000 digits or fewer"),
        ("search&q=1&from=x", None, "link is damaged"),
        ("search&q=1&source=archive", None, "No archive can be searched"),
        ("stats&digits=lots", "digits", "Type a whole number"),
        ("stats&digits=1e9", "digits", "Type 10,0"),
        ("series&series=newton", "series", "such as campbell"),
        ("series&series=7,8,9,10,11,12,13,14,15", "series", "Keep 8 or fewer"),
        ("series&terms=many", "terms", "whole number of terms"),
        ("series&terms=5000", "terms", "or fewer"),
        ("formula&id=chudnovski", "id", "Did you mean chudnovsky?"),
        ("formula&id=5", "id", "Type 7 or more"),
        ("formula&id=1e15", "id", "Type a smaller one"),
        ("formula&id=campbell&level=3", "level", "Choose “Usual”"),
        ("formula&id=campbell&branch=positive", "branch", "Choose “Usual”"),
        ("check&digits=hello", "digits", "fill in “From position”"),
        ("check&digits=3.1415x92653", "digits", "column 7"),
        ("check&digits=3.14&start=5", "start", "Leave this empty"),
        ("check&digits=14&start=x", "start", "Type a whole number"),
        ("check&digits=14&start=1e9", "digits", "Try earlier ones"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_error_is_beside_its_field_in_plain_words(page, view, field, advice):
    page.open(f"/?view={view}")
    page.shows("#error", advice)
    error = page.find("#error")
    assert not re.search(r"--|=|\b(q|radix|within|strict|start:|parameter|POST)\b", error.text)
    assert not page.find("#explorer").is_displayed()
    if field:
        invalid = page.find("[aria-invalid=true][aria-describedby=error]")
        assert invalid.get_attribute("name") == field
        assert 0 <= error.rect["y"] - invalid.rect["y"] - invalid.rect["height"] < 20
    page.find("nav a").click()
    page.rows()
    assert not error.is_displayed() and not page.texts("[aria-invalid]")


def test_a_service_that_has_gone_is_said_to_be_out_of_reach(browser, tmp_path):
    with Server(tmp_path) as server:
        page = Page(browser, server.url)
        page.open("/?radix=hex")
        assert page.rows()[0][1].startswith("243f")
    page.find("[name=at]").send_keys("5", Keys.ENTER)
    page.shows("#error", "Check your connection")
    assert all("ERR_CONNECTION" in entry["message"] for entry in browser.get_log("browser"))


@pytest.mark.parametrize("has_clipboard", [True, False])
@pytest.mark.parametrize(
    ("view", "field", "typed", "result"),
    [
        ("digits", "at", "762", ".row mark"),
        ("search", "q", "4 July ’76 + ٠", "#found strong"),
        ("series", "series", "58, 163", "#cards .card:first-child:nth-last-child(2)"),
        ("check", "digits", "3.1415\n9275", "#verdict strong"),
    ],
)
def test_the_copied_link_restores_the_view(page, has_clipboard, view, field, typed, result):
    page.open(f"/?view={view}")
    if not has_clipboard:
        page.browser.execute_script("Object.defineProperty(navigator, 'clipboard', {})")
    page.find(f"#{view} [name={field}]").send_keys(typed)
    page.find(f"#{view} form button").click()
    shown = eventually("the result", lambda: page.texts(result), 30)
    page.find("#share").click()
    page.shows("#copied", "Link copied")

    page.open("/?view=check")
    page.find("textarea").send_keys(Keys.CONTROL, "v")
    page.open(page.find("textarea").get_property("value").removeprefix(page.url))
    eventually("the same result", lambda: page.texts(result) == shown, 30)
    assert page.find(f"#{view} [name={field}]").get_property("value") == typed


def test_a_file_is_not_offered_as_a_link(page, tmp_path):
    (tmp_path / "mine.txt").write_text("3.1415")
    page.open("/?view=check")
    page.find("#file").send_keys(str(tmp_path / "mine.txt"))
    page.find("#check form button").click()
    page.shows("#copied", "does not fit in a link")
    assert not page.find("#share").is_displayed()


@pytest.mark.parametrize("width", [360, 1100])
@pytest.mark.parametrize("view", ["digits", "digits&top=19001", "search&q=4+July+76"])
def test_printing_gives_a_page_of_right_digits_and_no_controls(page, truth, view, width):
    page.open(f"/?view={view}", width, scheme="dark")
    before = page.rows()
    eventually("the rows below", lambda: "·" not in "".join(page.printed()), 30)
    (sheet,) = page.printed()
    rows = re.findall(r"^ *([\d,]+) +(?:3\. ?)?([\d ]{54,})$", sheet, re.MULTILINE)
    rows = [(int(label.replace(",", "")), digits.replace(" ", "")) for label, digits in rows]
    assert len(rows) == 40 and all(digits == truth[start : start + 50] for start, digits in rows)
    assert not re.search("Search|Copy|Print|curl|Base|Next match|Go to|Download", sheet)
    if "search" in view:
        assert f"4 July 76 starts at position {truth.index('4776'):,}" in " ".join(sheet.split())
        assert rows[0][0] <= truth.index("4776") < rows[-1][0]
    assert page.rows() == before


@pytest.mark.parametrize(
    "view",
    [
        "digits&at=9M",
        "search&q=July+4+1976",
        "search&q=" + "x" * 99,
        "stats&length=2&digits=50k",
        "series",
        "formula",
        "formula&id=ramanujan",
        "formula&id=75&level=4",
        "formula&id=13843",
        "formula&id=5",
        "check&digits=3.15",
    ],
    ids=lambda view: view[:30],
)
def test_each_view_fits_a_phone_and_has_no_accessibility_violation(page, view):
    backgrounds = set()
    for width, scheme in [(360, "light"), (360, "dark"), (1100, "light")]:
        page.open(f"/?view={view}", width, 740, scheme)
        eventually(
            "the view",
            lambda: page.texts(".row mark, #counts dd, #cards .card, #steps li, #verdict a, #error:not([hidden])"),
        )
        page.browser.execute_script("document.querySelectorAll('details').forEach(it => it.open = true)")
        overflows = """return [document.documentElement, ...document.querySelectorAll('.row, .card')]
            .some(node => node.scrollWidth > Math.min(node.clientWidth, arguments[0]))"""
        assert not page.browser.execute_script(overflows, width)
        assert page.violations() == []
        backgrounds.add(page.find("body").value_of_css_property("background-color"))
    assert len(backgrounds) == 2
