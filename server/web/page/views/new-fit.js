// The first view: take a scan, show how it was read, and send it to be fitted.
import { createJob, previewScan } from "../api/client.js";
import { projectionFor, Viewer } from "../draw/viewer.js";
import { lift } from "../geometry/vector.js";
import { OptionsForm } from "../request/form.js";
import { sentRequests } from "../request/history.js";
import { dropZone, exampleGallery } from "../request/source.js";
import { suggestOptions } from "../request/suggest.js";
import { button, card, fill, h, table } from "../ui/dom.js";
import { counted, figure } from "../ui/format.js";
import { attempt, errorSlot, warningList } from "../ui/notices.js";

/** @param {Preview} preview */
function readingSummary(preview) {
  const parts = [
    `${counted(preview.points, "point")} in ${preview.dimension}D`,
    preview.grid && `a grid of ${preview.grid.join(" × ")}`,
    preview.curves && counted(preview.curves, "curve"),
    `read as ${preview.format}`,
    preview.skipped && `${counted(preview.skipped, "row")} skipped`,
  ];
  const rows = preview.first.map((point) => point.map((value) => figure(value, 10)));
  return [
    h("p.reading", {}, parts.filter(Boolean).join(", ")),
    warningList(preview.warnings),
    h(
      "details",
      {},
      h("summary", {}, "First points"),
      table([..."xyz".slice(0, preview.dimension)], rows),
    ),
  ];
}

/** It lives as long as the tab, so the scan and the options outlast a visit to another view. */
export class NewFit {
  /** @type {File | null} */
  #file = null;
  /** @type {Preview | null} */
  #preview = null;
  /** Whether the options are still to be suggested, by the first preview that succeeds. */
  #unsuggested = false;
  #reading = new AbortController();
  #viewer = new Viewer(new AbortController().signal);
  #summary = h("div.stack");
  #fileProblem = errorSlot();
  #fitProblem = errorSlot();
  #suggested = h("p.hint", { hidden: true }, "Kind and tolerance are suggested from the points.");
  #form = new OptionsForm((field) => {
    if (field.group === "reading") this.#read();
    if (field.name === "kind") this.#draw();
  });
  #submit = h("button.primary.wide", { disabled: true }, "Fit");
  #welcome;
  #toExamples = button("Examples", () => this.#showWelcome(true), "link");

  constructor() {
    const take = this.take.bind(this);
    /** @param {Event} event */
    const onsubmit = (event) => {
      event.preventDefault();
      this.#send();
    };
    this.#welcome = h(
      "section.card.welcome",
      {},
      h("h1", {}, "From a scan to a curve or surface that CAD can open"),
      h(
        "p",
        {},
        "Drop a file of points, say how close the model must stay, and get the " +
          "smallest one that batten finds, with every point's deviation.",
      ),
      h("h2", {}, "Or try an example"),
      exampleGallery(take),
    );
    this.element = h(
      "div.workspace.new-fit",
      {},
      h(
        "div.side",
        {},
        card("Scan", this.#toExamples, dropZone(take), this.#summary, this.#fileProblem),
        h(
          "form.card",
          { onsubmit, novalidate: true },
          h("h2", {}, "Options"),
          this.#suggested,
          this.#form.element,
          h("div.submit", {}, this.#fitProblem, this.#submit),
        ),
      ),
      h("div.main", {}, this.#welcome, this.#viewer.element),
    );
    this.#showWelcome(true);
  }

  /** @param {File} file @param {Options} [options] suggested if not given */
  take(file, options) {
    location.hash = "#/";
    this.#file = file;
    this.#unsuggested = !options;
    this.#suggested.hidden = true;
    this.#form.reset(options ?? { label: file.name });
    this.#read();
  }

  /** @param {boolean} shown */
  #showWelcome(shown) {
    this.#welcome.hidden = !shown;
    this.#viewer.element.hidden = this.#toExamples.hidden = shown;
  }

  /**
   * Runs a request, and puts its error beside the field at fault or else in `slot`.
   * @param {Element} slot
   * @param {() => Promise<void>} request
   */
  #attempt(slot, request) {
    this.#form.clearErrors();
    fill(this.#fitProblem);
    return attempt(slot, () =>
      request().catch((error) => {
        if (!this.#form.blame(error)) throw error;
      }),
    );
  }

  async #read() {
    const file = this.#file;
    if (!file) return;
    this.#reading.abort();
    const { signal } = (this.#reading = new AbortController());
    const name = h("strong.file-name", {}, file.name);
    this.#preview = null;
    this.#submit.disabled = true;
    fill(this.#summary, name, h("progress", { "aria-label": "Reading the file" }));
    await this.#attempt(this.#fileProblem, async () => {
      this.#preview = await previewScan(file, this.#form.values("reading"), signal);
    });
    if (!signal.aborted) this.#showReading(name);
  }

  /** @param {HTMLElement} name */
  #showReading(name) {
    const preview = this.#preview;
    fill(this.#summary, name, preview && readingSummary(preview));
    this.#showWelcome(!preview);
    if (!preview) return;
    if (this.#unsuggested) {
      const { label = "", units = "" } = this.#form.values();
      this.#form.reset({
        label,
        units,
        ...this.#form.values("reading"),
        ...suggestOptions(preview),
      });
      this.#suggested.hidden = this.#unsuggested = false;
    }
    this.#submit.disabled = false;
    if (document.activeElement === document.body || this.#welcome.matches(":focus-within")) {
      this.#submit.focus({ preventScroll: true });
    }
    this.#draw();
  }

  #draw() {
    if (!this.#preview) return;
    const { sample, dimension, points: total } = this.#preview;
    const points = sample.map(lift);
    this.#showWelcome(false);
    this.#viewer.camera.lookAt(points, projectionFor(this.#form.values().kind, dimension));
    this.#viewer.show({ points, total });
  }

  async #send() {
    const [file, options] = [this.#file, this.#form.values()];
    if (!file) return;
    this.#submit.disabled = true;
    await this.#attempt(this.#fitProblem, async () => {
      const job = await createJob(file, options);
      sentRequests.set(job.id, { file, options });
      location.hash = `#/jobs/${job.id}`;
    });
    this.#submit.disabled = !this.#preview;
  }
}
