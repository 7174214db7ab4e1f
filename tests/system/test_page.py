"""The web page in real Chromium."""

import itertools
import re

import pytest
from selenium.webdriver.common.keys import Keys

from tests.system.archives import fill_ends, write_set
from tests.system.browser import Page
from tests.system.harness import BINARY, Server, eventually, gp, gp_digits, output_of


def test_the_explorer_jumps_shows_progress_and_scrolls_by_keyboard(page):
    truth = gp_digits(3_010_000)
    page.open("/")
    assert page.rows()[0] == (1, truth[1:51])
    page.find("[name=at]").send_keys("3M", Keys.ENTER)
    page.shows("#doing", "Computing")
    page.shows("mark", truth[3_000_000])
    assert not page.find("#progress").is_displayed()

    first = page.rows()[0][0]
    page.find("#explorer").send_keys(Keys.PAGE_DOWN)
    eventually("the address to follow", lambda: "top=" in page.browser.current_url)
    rows = page.rows()
    assert rows[0][0] > first and all(digits == truth[start : start + 50] for start, digits in rows)
    page.browser.refresh()
    assert abs(page.rows()[0][0] - rows[0][0]) <= 500


def test_the_explorer_marks_an_archives_digits_as_far_as_a_quadrillion(browser, tmp_path):
    truth, size = gp_digits(300_000), 10**11 + 7
    write_set(tmp_path / "near", truth, 100_000, range(3), 300_000)
    write_set(tmp_path / "far", truth, size, [9999], 10**15)
    fill_ends(tmp_path / "far/Pi - Dec - 9999.ycd")
    with Server(tmp_path, "--on-demand-digits", "131072", "--archive", "near", "--archive", "far") as server:
        page = Page(browser, server.url)
        page.open("/?at=199999")
        assert all(digits == truth[start : start + 50] for start, digits in page.rows())
        assert page.find("#archive-note").is_displayed() and "proven" not in page.find("h1").text
        assert page.texts("#origin") == [""] and page.find("#download").get_attribute("download").endswith(
            "-not-proven.txt"
        )
        page.open("/?at=1e15", width=360)
        assert page.rows()[-1] == (10**15 - 9, "7" * 10) and page.texts(".archived mark") == ["7"]
        page.open(f"/?at={9999 * size + 1}")
        assert page.rows()[0] == (9999 * size // 50 * 50 + 1, "7" * (50 - 9999 * size % 50))
        page.open("/?at=1000")
        page.rows()
        assert not page.find("#archive-note").is_displayed() and not page.texts(".row .archived")
    assert browser.get_log("browser") == []


def test_the_digits_in_sight_are_credited_to_the_computation_that_gave_them(browser, tmp_path):
    output_of(BINARY, "precompute", "100k", "--series", "chudnovsky", cwd=tmp_path)
    with Server(tmp_path, "--warm-digits", "0") as server:
        page = Page(browser, server.url)
        page.open("/")
        page.shows("#origin", "of the series chudnovsky, at 14.18 digits a term")
        page.open("/?at=500k")
        page.shows("#origin", "of the series campbell, at 153.87 digits a term")
        page.open("/?at=1.1M")
        page.shows("#origin", "a faster relative of the series campbell")
        run = server.json("/status")["computations"][-1]
        assert re.findall(r"\d+(?:,\d+)*", page.find("#origin").text) == [
            f"{run[it]:,}" for it in ["digits", "terms", "r"]
        ]
        assert run["r"] > 13260 and "a term" not in page.find("main").text
    assert browser.get_log("browser") == []


@pytest.mark.parametrize(("view", "first"), [("", 1), ("top=5001", 5001)])
def test_the_download_holds_the_digits_in_sight(page, tmp_path, view, first):
    page.open(f"/?{view}")
    rows, (box,) = page.rows(), page.boxes("#explorer")
    middles = [(row["top"] + row["bottom"]) / 2 for row in page.boxes(".row")]
    seen = "".join(digits for (_, digits), y in zip(rows, middles, strict=True) if box["top"] < y < box["bottom"])
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    page.find("#download").click()
    file = tmp_path / f"pi-{first}-to-{first + len(seen) - 1}.txt"
    text = eventually("the file", lambda: file.exists() and file.read_text(), 30)
    assert text == ("3." if first == 1 else "") + seen + "\n"


def test_a_search_goes_on_through_the_archive_and_over_its_gap(browser, tmp_path):
    truth = gp_digits(400_000)
    write_set(tmp_path / "set", truth, 100_000, [0, 1, 3], 400_000)
    flags = ["--on-demand-digits", "131072", "--archive", "set", "--archive-search-digits", "100k"]
    with Server(tmp_path, *flags) as server:
        page = Page(browser, server.url)
        # This match begins in the proven digits, and ends beyond them.
        for position, stretches in [(131_064, []), (350_000, ["from position 131,064 to 200,000"])]:
            wanted = truth[position : position + 10]
            page.open(f"/?view=search&q={wanted}")
            for miss in ["in the first 131,072 digits", *stretches]:
                page.shows("#found", f"{wanted} does not occur {miss}")
                page.find("#found a[href*='source=archive']").click()
            page.shows(".answer", f"starts at position {position:,}")
            page.shows("#found", "not proven")
            eventually("the match", lambda wanted=wanted: "".join(page.texts(".archived mark")) == wanted, 30)
        assert page.find("#archive-note").is_displayed() and page.violations() == []
        assert '"position":350000' in output_of("sh", "-c", page.texts("#curl")[0])
        page.find("#found a").click()
        page.shows(
            "#found", "from position 350,001 to 400,000 of the archive, whose digits are not proven. The archive ends"
        )
        assert not page.texts("#found a")
        page.rows()
    assert browser.get_log("browser") == []


def test_an_archive_that_may_not_be_searched_is_not_offered(browser, tmp_path):
    truth = gp_digits(200_000)
    write_set(tmp_path / "set", truth, 100_000, [0, 1], 200_000)
    with Server(tmp_path, "--on-demand-digits", "131072", "--archive", "set", "--archive-search-digits", "0") as server:
        page = Page(browser, server.url)
        page.open(f"/?view=search&q={truth[150_000:150_010]}")
        page.shows("#found", "does not occur in the first 131,072 digits")
        assert not page.texts("#found a")


def test_the_statistics_are_counted_plotted_and_lead_to_their_digits(page, server):
    truth = gp_digits(10_000)[1:]
    page.open("/?view=stats")
    page.find("#stats [name=digits]").send_keys("10k", Keys.ENTER)
    page.shows("#evenness", "10,000 digits, χ² = 9.32 with 9 degrees of freedom")
    counts = [truth.count(digit) for digit in "0123456789"]
    assert page.texts("#counts dd") == [f"{count:,}" for count in counts]
    # The 0 is rarer than the mean, so its bar hangs from the axis.
    bars = page.boxes("#counts-plot rect")
    axis, unit = bars[0]["top"], bars[0]["height"] / (1000 - counts[0])
    assert [1000 + round((2 * axis - bar["top"] - bar["bottom"]) / unit) for bar in bars] == counts
    csv = server.get(page.find("#counts-downloads a").get_attribute("href").removeprefix(page.url)).text
    assert [int(line.split(",")[1]) for line in csv.splitlines()[1:]] == counts

    page.find("#stats [name=length] [value='2']").click()
    page.find("#stats form button").click()
    page.shows("#landmarks", "The last pair to appear is 68, at position 605")
    assert len(page.texts("#counts-plot rect")) == 100
    page.find("#landmarks a").click()
    page.shows(".answer", "999999 starts at position 762")
    page.open("/?view=stats&digits=20")
    page.shows("#evenness", "too small to test")
    page.shows("#landmarks", "Of the 10 digits, 1 has yet to appear")


def test_search_marks_the_match_in_place_and_its_curl_command_works(page):
    page.open("/?view=search")
    page.find("[name=q]").send_keys("99-99-99", Keys.ENTER)
    page.shows("#found", "position 762")
    page.shows("mark", "999999")
    assert '"position":762' in output_of("sh", "-c", page.texts("#curl")[0])
    page.find("#found a").send_keys(Keys.ENTER)
    page.shows("#found", "position 193,034")
    page.browser.back()
    page.shows("#found", "position 762")
    page.open("/?view=search&q=14/03/1879/123&within=1000")
    page.shows("#found", "does not occur in the first 1,000 digits")


def test_search_follows_typing_goes_deeper_and_tries_a_dates_shorter_spellings(page):
    page.open("/?view=search")
    page.find("[name=q]").send_keys("14159")
    page.shows("#found", "14159 starts at position 1It occurs ")
    page.find("[name=q]").send_keys(Keys.BACKSPACE * 5, "867-5309")
    page.shows("#found", "867-5309 starts at position 9,202,591")
    page.shows("#found", "As the digits 8675309, it occurs once in the first 10,0")
    page.open("/?view=search&q=14/03/1879&within=1M")
    page.shows("#found", "14031879 does not occur in the first 1,000,000 digits.")
    spelling = page.find(".answer bdi").text
    assert spelling in ["14/3/1879", "14/03/79", "14/3/79"]
    page.shows("#found", f"position {gp_digits(1_000_000).index(spelling.replace('/', '')):,}")


def test_search_answers_from_the_stored_digits_where_it_cannot_go_deeper(browser, tmp_path):
    output_of(BINARY, "precompute", "1M", cwd=tmp_path)
    with Server(tmp_path, "--database-url", "sqlite://piserve.db?mode=ro") as server:
        page = Page(browser, server.url)
        page.open("/?view=search&q=14/03/1879")
        page.shows("#found", "14031879 does not occur in the first 1,048,576 digits.")
        page.shows(".answer", "starts at position")
        page.shows("#error", "cannot work out more digits")
        page.rows()
    assert [entry for entry in browser.get_log("browser") if " status of 503" not in entry["message"]] == []


def test_markup_in_a_search_or_an_address_stays_text(page):
    attack = "<script>window.x=1</script>'$(id)"
    page.open("/?view=search")
    page.find("[name=q]").send_keys(attack, Keys.ENTER)
    for _ in ["as typed", "from the address"]:
        page.shows("#error", attack)
        assert page.browser.execute_script("return [window.x, document.scripts.length]") == [None, 1]
        assert "$(id)" in output_of("sh", "-c", page.texts("#curl")[0])
        page.browser.refresh()


def test_series_are_plotted_side_by_side_with_their_constants(page):
    page.open("/?view=series")
    page.shows("#cards", "-1.33899126726485100e-154")
    assert len(page.texts("#plot polyline")) == len(page.texts("#cards .card")) == 6
    page.open("/?view=series&series=campbell,58&terms=3")
    page.shows("#cards", "r = 58")
    assert len(page.texts("#plot circle")) == 6


def test_the_cards_show_what_tells_the_series_apart(page):
    page.open("/?view=series")
    page.shows("#cards", "a − 1/π1.0737072e-153")
    constants = [value for value in page.texts("#cards dd") if "e" in value]
    assert len({value[:8] for value in constants}) == len(constants) == 6 * 4


@pytest.mark.parametrize(("query", "width"), [("", 360), ("&series=160,161,162,163,164,165,166,167&terms=33", 1100)])
def test_each_line_of_the_plot_has_its_name_at_its_end(page, query, width):
    page.open(f"/?view=series{query}", width)
    page.shows("#plot", "Terms summed")
    assert page.texts("#plot .name") == page.texts("#cards h2")
    (plot,), lines, names = (page.boxes(f"#plot {part}") for part in ["svg", "polyline", "text.name"])
    assert all(
        line["right"] < name["left"] < name["right"] < plot["right"] for line, name in zip(lines, names, strict=True)
    )
    # The steepest line has the highest name, and no two names overlap.
    ranked = [name for _, name in sorted(zip(lines, names, strict=True), key=lambda pair: pair[0]["top"])]
    assert all(lower["top"] - upper["top"] > 14 for upper, lower in itertools.pairwise(ranked))
    assert plot["top"] < ranked[0]["top"]


def test_a_series_has_its_formula_steps_polynomials_and_marked_partial_sums(page, server):
    page.open("/?view=series")
    page.shows("#records", "campbell")
    assert len(page.texts("#records circle")) == 32 + 6
    page.find("#cards a[href*=campbell]").click()
    page.shows("#series-facts", "degree 96")
    assert page.find("#series-formula mfrac").rect["height"] > 1.5 * page.find("#series-formula mn").rect["height"]

    inverse = gp("default(realprecision, 800); print(floor(10^700 / Pi))")
    arrived = page.texts(".sums mark")
    assert inverse.startswith("".join(arrived)) and [len(digits) for digits in arrived[:2]] == [150, 156]
    first, second = page.texts(".sums p:not(.digits)")[:2]
    assert first.startswith("1 term: 152 correct digits. It is off by 1.0737072e-153. As written, it differs")
    assert first.endswith(f"at digit 151, because of a carry: the sum goes on 400 where 1/π has {inverse[150:153]}.")
    assert second.startswith("2 terms: 306 correct digits, 154 of them new.") and "carry" not in second

    steps = server.json("/series/campbell/radicals")["steps"]
    for shown, step in zip(page.texts("#steps .formula"), steps, strict=True):
        # Typesetting loses no figure.
        assert re.sub(r"\D", "", shown) == re.sub(r"\D", "", step["name"] + step["formula"])
    constant = server.json("/series/campbell/exact")["j_polynomial"][0]
    assert constant in page.texts(".polynomial")[0]
    assert not page.find(".polynomial dd").is_displayed()


def test_the_levels_are_compared_and_each_leads_to_its_own_formula(page):
    page.open("/?view=series")
    page.shows("#cards", "ramanujan")
    page.find("#series [name=level] [value=all]").click()
    page.find("#series button").click()
    page.shows("#cards", "r = 163, level 4")
    rates = [float(text.split()[0]) for text in page.texts("#cards strong")]
    assert len(page.texts("#plot polyline")) == len(rates) == 4 and rates == sorted(rates, reverse=True)
    page.find("#cards a[href*='level=2']").click()
    page.shows("#series-facts", "level 2")
    assert "256" in page.texts("#series-formula")[0] and "λ*163/2" in page.texts("#steps")[0]
    assert "level=2" in page.find("#downloads a").get_attribute("href")


def test_a_rational_series_is_shown_in_integers(page):
    page.open("/?view=formula&id=ramanujan")
    page.shows("#series-formula", "1103+26390n3964n")
    page.shows("#route", "radicals alone")


def test_a_derived_closed_form_is_typeset_whole_and_wraps_on_a_phone(page, server):
    for r in [427, 16555]:
        page.open(f"/?view=formula&id={r}", width=360)
        page.shows("#route", "radicals alone")
        steps = server.json(f"/series/{r}/radicals")["steps"]
        for shown, step in zip(page.texts("#steps .formula"), steps, strict=True):
            assert re.sub(r"\D", "", shown) == re.sub(r"\D", "", step["name"] + step["formula"])
        assert not page.texts("#steps .formula[tabindex]")
    page.shows("#series-facts", "class group 4 × 2 × 2")


def test_a_record_leads_to_its_series_and_a_high_degree_says_why_it_has_no_polynomials(page):
    page.open("/?view=series")
    page.shows("#records", "r = 13843")
    # Of the degrees up to 32, these have a prime factor above 5: 7, 11, 13, 14, 17, 19, 21, 22, 23, 26, 28, 29, 31.
    assert len(page.texts("#records .without-radicals")) == 13
    page.find("#records a[aria-label^='r = 13843'] circle").click()
    page.shows("#series-facts", "157.29 digits a term")
    page.open("/?view=formula&id=1M&branch=positive")
    page.shows("#polynomials", "up to degree 128")
    page.shows("#route", "take π as an input")


def test_the_checker_takes_text_and_files(page, tmp_path):
    page.open("/?view=check&digits=3.1416")
    page.shows("#verdict", "rounded up")
    (tmp_path / "mine.txt").write_text("3.1417", encoding="utf-16")
    page.find("#file").send_keys(str(tmp_path / "mine.txt"))
    page.find("#check button").send_keys(Keys.ENTER)
    page.shows("#verdict", "position 4: π has 5 where you have 7")
    assert (page.find(".yours").text, page.find(".yours mark").text) == ("31417", "7")
    page.shows("#verdict", "line 1, column 1 to line 1, column 6")
    page.find("#verdict a").click()
    page.shows("#explorer mark", "5")


def test_the_checker_says_what_else_it_compared_and_what_it_did_not(page):
    page.open("/?view=check&digits=3.1415926%0A3.14159265358%0Ae+%3D+2.7182818")
    page.shows("#verdict", "2 numbers were compared, and all match")
    page.shows("#verdict", "8 other digits were not compared. The longest run, of 8, is at line 3, column 5")
    page.open("/?view=check&digits=pi+%3D+3.14159&strict=true")
    page.shows("#error", "choose “Allow anything”")


def test_an_event_source_that_is_left_open_stops_after_the_last_event(page, server):
    job = server.admin("POST", "/jobs", digits=200_000, radix=16)["id"]
    page.open("/healthz")
    listen = """window.states = []; window.source = new EventSource(arguments[0]);
        source.onmessage = event => states.push(JSON.parse(event.data).state)"""
    page.browser.execute_script(listen, f"/jobs/{job}/events")
    eventually("it to close", lambda: page.browser.execute_script("return source.readyState == source.CLOSED"), 30)
    assert page.browser.execute_script("return states").count("done") == 1
