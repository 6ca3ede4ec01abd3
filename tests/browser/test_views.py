"""The views of jobs that any client made, and the page as a whole."""
import base64
import io
import re

import numpy as np
import shapes
import yaml
from harness import ROOT, binary_ply
from PIL import Image
from selenium.webdriver import ActionChains, Keys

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
    page.find(".verdict", "The model misses 0.01 mm")
    page.find(".legend", "of 120,000 points")
    assert page.pixels("beyond", ".plot") > 0


def test_an_outlier_is_marked_and_tells_its_deviation(page, daemon):
    points = shapes.scan(shapes.polar(20, np.arange(120) * np.pi / 60), 0.002, 1)
    points[7] = [0.01, 0]
    job = daemon.fit("circle", points, outliers=0.05, tolerance=0.02)
    page.open(daemon, f"/jobs/{job['id']}")
    page.find(".verdict.neutral", "1 outlier aside")
    page.find(".legend", "Outlier")
    assert page.pixels("text", ".plot:not(.polar)") > 10
    assert page.pixels("scale-low-2", ".polar") > 50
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


def test_the_list_shows_outcomes_at_a_glance_and_is_searched(page, daemon):
    angles = np.arange(90) * np.pi / 45
    ring = shapes.polar(10 + 0.01 * np.cos(3 * angles), angles)
    asked = {"Fitted": {"tolerance": 1}, "Tolerance missed": {"tolerance": 1e-3},
             "✓ Pass": {"form_tolerance": 1}, "✕ Fail": {"form_tolerance": 1e-3}}
    for i, options in enumerate(asked.values()):
        daemon.fit("circle", ring, label=f"Glance {i}", metadata={"stand": f"s{i}"}, **options)
    page.open(daemon, "/jobs")

    def shows(outcomes):
        return page.until(lambda: [cell.text for cell in page.all(".state")] == outcomes)

    page.set(search="glance")
    shows(list(asked)[::-1])
    assert len({cell.value_of_css_property("color") for cell in page.all(".state")}) == 4
    page.set(search="stand=s1")
    shows(["Tolerance missed"])


def test_a_sketch_gives_its_radii_and_angles(page, daemon):
    quarter = shapes.polar(5, np.linspace(-np.pi / 2, 0, 40)) + [20, 5]
    along = np.linspace(0, 1, 60, endpoint=False)[:, None]
    points = np.vstack([along * [20, 0], quarter, [25, 5.2] + along * [0, 12]])
    page.open(daemon, f"/jobs/{daemon.fit('sketch', points, tolerance=0.001)['id']}")
    assert page.find("tr", "2 Arc").text.split()[3:] == ["5", "90°", "tangent"]
    labelled = page.pixels("text")
    page.click("Dimensions")
    assert page.pixels("text") < labelled


def test_a_steep_height_map_is_drawn_flatter_and_trimmed(page, daemon):
    points = shapes.hills(shapes.grid(40, 40)) * [1, 1, 1000]
    middle = points[:, :2].mean(axis=0)
    ring = points[np.linalg.norm(points[:, :2] - middle, axis=1) > 20]
    page.open(daemon, f"/jobs/{daemon.fit('height_map', ring, tolerance=50, trim=True)['id']}")
    page.find(".legend", "Heights × 0.00")
    page.click("Top")
    page.pixels("grid")
    picture = picture_of(page.find(".stage[aria-busy=false]"))
    y, x = np.array(picture.shape[:2]) // 2
    assert picture[y, x].min() == 255 and picture[y - y // 2, x].min() < 250


def test_a_solid_is_coloured_by_type_and_a_click_gives_a_face(page, daemon):
    job = daemon.upload((ROOT / "examples/clamp.ply").read_bytes(), kind="solid", tolerance=0.03)
    page.open(daemon, f"/jobs/{job['id']}")
    page.find(".legend", "Cylinder")
    page.pixels("grid")
    picture = picture_of(page.find(".stage[aria-busy=false]"))
    assert (picture[..., 2] - picture[..., 0] > 70).sum() > 2000
    page.click("Front")
    on_the_boss = page.find(".picture"), -100, -30
    ActionChains(page.driver).move_to_element_with_offset(*on_the_boss).click().perform()
    page.find(".picked", "Cylinder")
    assert abs(float(page.figures()["Diameter"].split()[0]) - 26) < 0.01


def test_a_nominal_is_kept_and_a_scan_inspected_against_it(page, daemon):
    page.open(daemon, "/nominals")
    page.choose("clamp rev B.step", (ROOT / "examples/clamp.step").read_bytes())
    page.click("Keep it")
    page.find("tr", "15 faces")
    page.click("Inspect scans")
    page.find("[name=nominal]:focus")
    page.choose("dented.ply", (ROOT / "examples/clamp-dented.ply").read_bytes())
    page.find(".reading", "16,000 points")
    page.set(tolerance=0.05)
    page.fit()
    page.find(".verdict.fail", "clamp-rev-B")
    page.find(".legend", "Out of tolerance")
    assert page.pixels("beyond", ".plot") > 50
    worst = page.find(".card:has(th)", "Worst places").text.splitlines()[2].split()
    figures = [float(word.strip(",")) for word in worst[1:]]
    assert np.allclose(figures, [-0.25, 46, 29, 9.75], rtol=0.06)
    page.find("[aria-label='Colour scale']").send_keys(Keys.ARROW_RIGHT * 3)
    assert "tolerance" not in page.find(".legend", "+0.5 mm").text
    page.driver.get(page.find("a", "Report").get_property("href"))
    assert page.find(".verdict", "FAIL").value_of_css_property("border-top-style") == "solid"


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


def test_the_dark_theme_is_kept_and_a_phone_needs_no_sideways_scrolling(page, daemon):
    job = daemon.fit("curve", LOOP, method="fixed", control_points=8, label="long" * 60)
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": 400, "height": 800, "deviceScaleFactor": 1, "mobile": True})
    try:
        page.open(daemon)
        page.click("Dark theme")
        page.driver.refresh()
        for route, last in [("/", ".example"), ("/jobs", "td"), ("/nominals", ".drop"),
                            ("/api", ".entry"), (f"/jobs/{job['id']}", ".plot")]:
            page.open(daemon, route)
            page.find(last)
            assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 400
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
