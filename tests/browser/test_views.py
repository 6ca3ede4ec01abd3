"""The views of jobs that any client made, and the page as a whole."""
import base64
import io
import re

import numpy as np
import shapes
import yaml
from harness import binary_ply
from PIL import Image
from selenium.webdriver import ActionChains

LOOP = shapes.loop()


def picture_of(element):
    png = base64.b64decode(element.screenshot_as_base64)
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def test_a_surface_is_drawn_in_colour_and_orbits(page, daemon):
    points = shapes.scan(shapes.hills(shapes.grid(30, 30)), 0.02, 1)
    job = daemon.fit("surface", points, method="fixed", grid=[30, 30], control_points=[6, 6])
    page.open(daemon, f"/jobs/{job['id']}")
    page.find(".ramp")
    page.pixels("grid")
    stage = page.find(".stage[aria-busy=false]")
    before = picture_of(stage)
    warmth = before[..., 0] - before[..., 2]
    assert (warmth > 60).sum() > 500 and (warmth < -60).sum() > 500
    ActionChains(page.driver).drag_and_drop_by_offset(stage, 120, 40).perform()
    page.pixels("grid")
    assert (np.abs(picture_of(stage) - before).max(axis=2) > 20).mean() > 0.03


def test_a_large_scan_is_thinned_but_keeps_its_worst_point(page, daemon):
    x = np.linspace(0, 100, 120_000)
    points = shapes.scan(np.c_[x, 0.3 * x], 0.001, 2)
    points[77_777, 1] += 0.5
    job = daemon.upload(binary_ply(points), kind="line", tolerance=0.01)
    page.open(daemon, f"/jobs/{job['id']}")
    page.find(".verdict", "Out of tolerance")
    page.find(".legend", "of 120,000 points")
    assert page.pixels("beyond", ".plot") > 0


def test_an_outlier_is_marked_and_tells_its_deviation(page, daemon):
    points = shapes.scan(shapes.polar(20, np.arange(120) * np.pi / 60), 0.002, 1)
    points[7] = [0.01, 0]
    job = daemon.fit("circle", points, outliers=0.05, tolerance=0.02)
    page.open(daemon, f"/jobs/{job['id']}")
    page.find(".verdict.good", "1 outlier aside")
    page.find(".legend", "Outlier")
    assert page.pixels("text", ".plot") > 10
    ActionChains(page.driver).move_to_element(page.find(".picture")).perform()
    assert page.find(".tip").text == "Outlier 7: 0.01, 0\nDeviation -20 mm"


def test_a_click_on_the_pareto_front_shows_that_path(page, daemon):
    job = daemon.fit("path", LOOP, method="amosa", segments=3, search={"iterations": 20})
    shortest = min(path["length"] for path in job["result"]["search"]["front"])
    page.open(daemon, f"/jobs/{job['id']}")
    plot = page.find(".clickable")
    own = page.pixels("model")
    corner = 60 - plot.size["width"] // 2, 6 - plot.size["height"] // 2
    ActionChains(page.driver).move_to_element_with_offset(plot, *corner).click().perform()
    caption = page.find(".hint", "Showing path 1:").text
    assert np.isclose(float(re.search(r"length ([\d.]+)", caption)[1]), shortest, rtol=1e-5)
    assert page.pixels("model") != own
    page.click("Back to the result")
    assert page.pixels("model") == own


def test_two_jobs_are_picked_from_the_list_and_compared(page, daemon):
    jobs = [daemon.fit("curve", LOOP, method=method, control_points=8, runs=6, label=f"By {method}",
                       search={"iterations": 5, "population": 8})
            for method in ("firefly", "cuckoo")]
    page.open(daemon, "/jobs")
    for job in jobs:
        page.click("", f"#pick-{job['id']}")
    page.click("Compare side by side")
    page.find(".column + .column h1", "By cuckoo")
    tests = daemon.get(f"/v1/jobs/{jobs[0]['id']}/compare/{jobs[1]['id']}").json()
    shown = float(page.find("tr", "Rank sum").text.split()[-2])
    assert np.isclose(shown, tests["rank_sum"]["p_value"], rtol=1e-2)

    second = ".column + .column .picture"
    before = page.pixels("model", second)
    page.click("−")
    assert page.pixels("model", second) < 0.8 * before


def test_a_deleted_job_says_so_at_its_link(page, daemon):
    job = daemon.fit("line", LOOP)
    page.expected_statuses = [404]
    page.open(daemon, f"/jobs/{job['id']}")
    page.find(".ramp")
    page.click("Delete")
    page.driver.switch_to.alert.accept()
    page.find("h1", "Jobs")
    page.driver.back()
    page.find(".error", daemon.call("GET", f"/v1/jobs/{job['id']}").json()["detail"][:15])


def test_the_reference_holds_every_route_and_schema(page, daemon):
    spec = yaml.load(daemon.get("/openapi.yaml").body, yaml.CSafeLoader)
    page.open(daemon, "/api")
    text = page.find(".reference").get_property("textContent")
    listed = page.driver.execute_script(
        "return [...document.querySelectorAll('summary code')].map((e) => e.textContent)")
    assert set(listed) == {*spec["paths"], *spec["components"]["schemas"]}
    assert "search.alpha_decay" in text and "[object" not in text


def test_the_dark_theme_is_kept_and_a_tablet_needs_no_sideways_scrolling(page, daemon):
    job = daemon.fit("curve", LOOP, method="fixed", control_points=8, label="long" * 60)
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": 768, "height": 1024, "deviceScaleFactor": 1, "mobile": True})
    try:
        page.open(daemon)
        page.click("Dark theme")
        page.driver.refresh()
        for route, last in [("/", ".example"), ("/jobs", "td"), (f"/jobs/{job['id']}", ".plot")]:
            page.open(daemon, route)
            page.find(last)
            assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 768
        assert picture_of(page.find(".stage")).mean() < 60
        assert page.pixels("model") > 200
        page.click("Light theme")
    finally:
        page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_policy_allows_nothing_but_the_daemon(daemon):
    policy = daemon.get("/").headers["Content-Security-Policy"]
    rules = dict(rule.split(maxsplit=1) for rule in policy.split(";"))
    assert rules["default-src"] == "'none'"
    assert set(rules.values()) == {"'none'", "'self'"}
