"""From a file to a download, as an engineer does it."""
import json
import os
import subprocess

import pytest
import shapes
from harness import table
from selenium.webdriver import ActionChains, Keys

CAM = shapes.scan(shapes.cam(400), 0.002, 1)
HOSTILE = "<img src=x onerror=alert(1)> $(exit) 'a\" & b"
HAND_OVER = """
const [type, text] = arguments;
const data = new DataTransfer();
if (type === "drop") data.items.add(new File([text], "dropped.csv"));
else data.setData("text/plain", text);
document.body.dispatchEvent(type === "drop"
  ? new DragEvent(type, { dataTransfer: data, bubbles: true })
  : new ClipboardEvent(type, { clipboardData: data, bubbles: true }));
"""


def test_a_file_is_previewed_fitted_and_downloaded(page, daemon):
    page.open(daemon)
    page.choose("cam.csv", b"x,y\n" + table(CAM))
    page.find(".reading", "400 points in 2D")
    assert page.pixels("points") > 400
    suggestion = daemon.preview(table(CAM), kind="auto")["suggestion"]
    assert page.field("kind").get_property("value") == suggestion["kind"]
    assert page.field("closed").is_selected() and "assumed" in page.field("units").text
    page.set(kind="curve", tolerance=0.02)
    job = daemon.finish({"id": page.fit(), "state": "queued"})

    page.find(".verdict", "Fitted to 0.02 mm")
    shown = float(page.figures()["Largest deviation"].split()[0])
    assert shown == pytest.approx(job["result"]["metrics"]["max_deviation"], rel=1e-3)
    assert page.pixels("band", ".plot") > 1000
    assert json.loads(page.download("JSON", "*.json")) == job["result"]["model"]
    assert page.download("STEP", "*.step").startswith(b"ISO-10303-21;")
    assert page.pixels("comb") == 0
    page.click("Curvature comb")
    assert page.pixels("comb") > 300

    page.driver.refresh()
    page.find(".verdict", "Fitted to 0.02 mm")
    page.click("Adjust and refit")
    page.find(".reading", "400 points in 2D")
    again = daemon.finish({"id": page.fit(), "state": "queued"})
    assert again["id"] != job["id"] and again["result"]["model"] == job["result"]["model"]


@pytest.mark.parametrize("gesture", ["drop", "paste"])
def test_rows_can_be_dropped_or_pasted_on_any_view(page, daemon, gesture):
    page.open(daemon, "/jobs")
    page.find("h1", "Jobs")
    page.driver.execute_script(HAND_OVER, gesture, "0\t1\n1\t2\n2\t5\n3\t10\n4\t17\n")
    page.find(".reading", "5 points in 2D")


def test_typed_options_survive_the_next_file_and_several_files_make_several_jobs(page, daemon):
    page.expected_statuses = [400]
    page.open(daemon)
    page.choose("first.csv", table(CAM))
    page.find(".reading", "400 points")
    page.set(kind="path", tolerance=0.05)
    page.choose("second.csv", "x [µm],y [µm]\n".encode() + table(CAM[:300]))
    page.find(".reading", "300 points in 2D, read as text, in µm")
    assert [page.field(name).get_property("value") for name in ("kind", "tolerance")] == [
        "path", "0.05"]

    files = {"lot-a.csv": table(CAM), "lot-b.csv": b"no numbers", "lot-c.csv": table(CAM[:200])}
    for name, content in files.items():
        (page.folder / name).write_bytes(content)
    page.find("#scan-file").send_keys("\n".join(str(page.folder / name) for name in files))
    page.click("Fit 3 files")
    assert "lot-b.csv" in page.find(".error", "2 of 3 files became jobs").text
    jobs = daemon.get("/v1/jobs", search="lot-").json()["jobs"]
    assert [job["label"] for job in jobs] == ["lot-c.csv", "lot-a.csv"]
    assert all(job["options"].items() >= {("kind", "path"), ("tolerance", 0.05)} for job in jobs)


def test_a_warning_has_a_button_that_applies_its_option(page, daemon):
    cloud = shapes.hills(shapes.grid(20, 20))
    job = daemon.fit("curve", cloud, tolerance=0.5)
    page.open(daemon, f"/jobs/{job['id']}")
    page.click("Use kind=surface")
    page.find("[name=kind]:focus")
    again = daemon.finish({"id": page.fit(), "state": "queued"})
    assert again["options"]["kind"] == "surface" and again["input"]["points"] == 400


def test_a_running_job_is_watched_and_cancelled(page, daemon):
    page.open(daemon)
    page.click("Wheel profile")
    page.find(".reading")
    page.set(method="firefly", control_points=12)
    page.click("Search settings")
    page.set(runs=1000)
    job = {"id": page.fit(), "state": "running"}
    page.find(".verdict", "best so far")
    page.until(lambda: page.pixels("model") > 200, "model while it runs")
    page.until(lambda: page.pixels("accent", ".plot") > 20, "convergence plot")
    page.click("Cancel")
    page.find(".verdict", "Cancelled")
    assert daemon.wait(job)["state"] == "cancelled"


def test_errors_stand_beside_their_cause(page, daemon):
    page.expected_statuses = [400, 422]
    page.open(daemon)
    damaged = b"0,0\n1,1\n2,4\n3,n1ne\n4,16\n5,25\n"
    page.choose("damaged.csv", damaged)
    problem = daemon.call("POST", "/v1/preview", damaged).json()
    assert "line 4" in page.find(".error", problem["detail"].replace("`", "")).text.lower()
    assert not page.all("form .primary:enabled")

    page.choose("cam.csv", table(CAM))
    page.find(".reading")
    page.set(kind="curve")
    page.click("Shape and ends")
    page.set(degree=99)
    page.click("Shape and ends")
    page.click("Fit", "form button:enabled")
    problem = daemon.call("POST", "/v1/jobs", table(CAM), kind="curve", degree=99).json()
    page.find(".field:has([name=degree]) .error", problem["detail"].replace("`", ""))
    assert page.driver.switch_to.active_element == page.field("degree")


def test_names_stay_text_on_the_page_and_in_the_curl_command(page, daemon):
    page.open(daemon)
    page.choose(HOSTILE, table(CAM))
    page.find(".file-name", HOSTILE)
    page.find(".reading")
    job = daemon.finish({"id": page.fit(), "state": "queued"})
    page.find(".verdict", "Fitted to")
    assert page.find("h1").text == HOSTILE

    answer = subprocess.run(page.find(".curl").text, shell=True, cwd=page.folder, check=True,
                            capture_output=True, env={"PATH": os.environ["PATH"]})
    repeated = daemon.finish(json.loads(answer.stdout))
    assert repeated["label"] == HOSTILE
    assert repeated["result"]["model"] == job["result"]["model"]

    page.click("Jobs", "nav a")
    page.find("td a", HOSTILE)
    assert not page.all("main img")


def test_the_keyboard_alone_fits_an_example_and_moves_the_view(page, daemon):
    def press(*keys):
        ActionChains(page.driver).send_keys(*keys).perform()

    def tab_to(selector, text=""):
        target = page.find(selector, text)
        for _ in range(40):
            if page.driver.switch_to.active_element == target:
                return
            press(Keys.TAB)
        raise AssertionError(f"Tab never reaches {selector}")

    page.open(daemon)
    tab_to(".example", "Wheel profile")
    press(Keys.ENTER)
    page.find("form .primary:enabled:focus")
    press(Keys.ENTER)
    page.find(".ramp")
    tab_to(".picture")
    whole = page.pixels("accent")
    press(Keys.ARROW_LEFT * 25)
    assert page.pixels("accent") < 0.8 * whole
    press("0")
    assert page.pixels("accent") == whole


def test_a_token_is_asked_for_and_used_everywhere(guarded_daemon, page):
    page.expected_statuses = [401]
    page.open(guarded_daemon)
    page.click("Wheel profile")
    page.find("#token").send_keys("wrong", Keys.ENTER)
    page.find("dialog .error")
    page.find("#token").send_keys("open-sesame-0123456789", Keys.ENTER)
    page.fit()
    page.find(".verdict", "Fitted to")
    page.driver.refresh()
    assert b"ENTITIES" in page.download("DXF", "*.dxf")
    command = page.find(".curl").text
    assert "Bearer $BATTEN_TOKEN" in command and "sesame" not in command
