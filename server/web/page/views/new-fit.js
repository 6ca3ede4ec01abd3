// The first view: take a scan, show how it was read, and send it to be fitted.
import { createJob, isRefusal, listNominals, previewScan } from "../api/client.js";
import { projectionFor, Viewer } from "../draw/viewer.js";
import { lift } from "../geometry/vector.js";
import { UNITS } from "../request/fields.js";
import { OptionsForm } from "../request/form.js";
import { asQuery, sentRequests } from "../request/history.js";
import { warningsWithRemedies } from "../request/remedies.js";
import { dropZone, exampleGallery } from "../request/source.js";
import { button, card, fill, h, table } from "../ui/dom.js";
import { counted, figure, unitName } from "../ui/format.js";
import { inline } from "../ui/markdown.js";
import { attempt, errorSlot, errorText } from "../ui/notices.js";

/** @import {Remedy} from "../request/remedies.js" */

/** @type {(preview: Preview, apply: (remedy: Remedy) => void) => (HTMLElement | false)[]} */
function readingSummary(preview, apply) {
  const parts = [
    `${counted(preview.points, "point")} in ${preview.dimension}D`,
    preview.grid && `a grid of ${preview.grid.join(" × ")}`,
    preview.curves && counted(preview.curves, "curve"),
    `read as ${preview.format}`,
    preview.units ? `in ${unitName(preview.units)}` : "no unit stated",
    preview.skipped && `${counted(preview.skipped, "row")} skipped`,
  ];
  const rows = preview.first.map((point) => point.map((value) => figure(value, 10)));
  return [
    h("p.reading", {}, parts.filter(Boolean).join(", ")),
    warningsWithRemedies(preview.warnings, apply),
    h(
      "details",
      {},
      h("summary", {}, "First points"),
      table([..."xyz".slice(0, preview.dimension)], rows),
    ),
  ];
}

/** @type {(file: File, options: Options) => Promise<Job>} */
async function submit(file, options) {
  const job = await createJob(file, options);
  sentRequests.set(job.id, { file, options });
  return job;
}

/** It lives as long as the tab, so the scan and the options outlast a visit to another view. */
export class NewFit {
  /** The first is the one shown. @type {File[]} */
  #files = [];
  /** The job whose scan stands in for the file. @type {Options} */
  #source = {};
  /** @type {Preview | null} */
  #preview = null;
  /** Whether each reading of the file fills the fields that the user has not set. */
  #suggests = false;
  #reading = new AbortController();
  #viewer = new Viewer(new AbortController().signal);
  #summary = h("div.stack");
  #fileProblem = errorSlot();
  #fitProblem = errorSlot();
  #reason = h("p.hint.suggestion");
  #forget = button("Reset", () => this.#startOver(), "link");
  #form = new OptionsForm((field) => {
    if (field.group === "reading") this.#read();
    if (field.name === "kind") this.#kindChanged();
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
      h("h1", {}, "From a scan to CAD, or to a verdict"),
      h(
        "p",
        {},
        "Drop a file as the instrument saved it and press Fit. You get a profile, a surface or " +
          "a solid, with every point's deviation. To check a part, keep its design under Nominals.",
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
        card(
          "Scan",
          this.#toExamples,
          dropZone(take, "Drop scans here", true),
          this.#summary,
          this.#fileProblem,
        ),
        h(
          "form.card",
          { onsubmit, novalidate: true },
          h("h2", {}, "Options"),
          this.#forget,
          this.#reason,
          this.#form.element,
          h("div.submit", {}, this.#fitProblem, this.#submit),
        ),
      ),
      h("div.main", {}, this.#welcome, this.#viewer.element),
    );
    this.#showWelcome(true);
  }

  /**
   * @param {File[]} files each becomes a job
   * @param {Options} [options] without them, what the user has set stays, and the rest is suggested
   * @param {Remedy} [remedy] is applied on top
   */
  async take(files, options, remedy) {
    location.hash = "#/";
    this.#files = files;
    this.#source = options?.source ? { source: options.source } : {};
    this.#suggests = !options && files.length === 1;
    fill(this.#reason);
    fill(this.#submit, files.length > 1 ? `Fit ${files.length} files` : "Fit");
    if (options) this.#form.forgetTyped();
    const wanted = options ?? {
      label: files.length > 1 ? "" : files[0].name,
      ...this.#form.typed(),
    };
    if (wanted.kind === "inspection") await this.#offerNominals();
    this.#form.reset(wanted);
    await this.#read();
    if (remedy) this.#form.type(remedy);
  }

  /** Sets the form to inspect this scan and the next ones. @param {string} nominal */
  async inspectAgainst(nominal) {
    location.hash = "#/";
    await this.#offerNominals();
    this.#form.type({ name: "kind", value: "inspection" });
    this.#form.type({ name: "nominal", value: nominal });
  }

  #offerNominals() {
    return attempt(this.#fitProblem, async () => {
      const names = (await listNominals()).map(({ name }) => [name, name]);
      this.#form.offer(
        "nominal",
        names.length ? Object.fromEntries(names) : { "": "None is stored yet" },
      );
    });
  }

  #kindChanged() {
    if (this.#form.values().kind === "inspection") this.#offerNominals();
    this.#suggest();
    this.#draw();
  }

  #startOver() {
    this.#form.forgetTyped();
    this.#form.reset({});
    if (this.#files.length && !this.#source.source) this.take(this.#files);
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
    const [file, ...others] = this.#files;
    if (!file) return;
    this.#reading.abort();
    const { signal } = (this.#reading = new AbortController());
    const name = h(
      "strong.file-name",
      {},
      file.name,
      others.length > 0 && ` and ${others.length} more`,
    );
    this.#preview = null;
    this.#submit.disabled = true;
    fill(this.#summary, name, h("progress", { "aria-label": "Reading the file" }));
    await this.#attempt(this.#fileProblem, async () => {
      this.#preview = await this.#previewOf(file, signal);
    });
    if (!signal.aborted) this.#showReading(name);
  }

  /**
   * A file for which no kind can be chosen is still shown, with the server's reason.
   * @param {File} file
   * @param {AbortSignal} signal
   */
  async #previewOf(file, signal) {
    const typed = this.#form.typed();
    const given = Object.entries(this.#form.values("reading")).filter(
      ([name]) => !this.#suggests || typed[name],
    );
    const reading = { ...this.#source, ...Object.fromEntries(given) };
    if (!this.#suggests || (typed.kind ?? "auto") !== "auto")
      return previewScan(file, reading, signal);
    return previewScan(file, { ...reading, kind: "auto" }, signal).catch((error) => {
      if (!isRefusal(error)) throw error;
      return previewScan(file, reading, signal).then((preview) => {
        fill(this.#reason, errorText(error));
        return preview;
      });
    });
  }

  /** A suggested tolerance says what the scan can support, so it never becomes a part's limit. */
  #suggest() {
    if (!this.#suggests || !this.#preview) return;
    const [{ suggestion }, typed] = [this.#preview, this.#form.typed()];
    const { kind, tolerance, ...rest } = asQuery({
      ...suggestion?.options,
      kind: suggestion?.kind ?? "auto",
    });
    const followed = (typed.kind ?? kind) === kind;
    if (suggestion) fill(this.#reason, followed && inline(suggestion.reason));
    this.#form.reset({
      label: this.#files[0].name,
      ...(followed ? { kind, tolerance, ...rest } : this.#form.values("reading")),
      ...typed,
    });
  }

  /** @param {HTMLElement} name */
  #showReading(name) {
    const preview = this.#preview;
    fill(
      this.#summary,
      name,
      preview && readingSummary(preview, (remedy) => this.#form.type(remedy)),
    );
    this.#showWelcome(!preview);
    if (!preview) return;
    const stated = preview.units ? `${unitName(preview.units)}, as stated` : "mm, assumed";
    this.#form.offer("units", { "": this.#files.length > 1 ? "As each states" : stated, ...UNITS });
    const heights = preview.height_units
      ? `${unitName(preview.height_units)}, as stated`
      : "The same";
    this.#form.offer("height_units", { "": heights, ...UNITS });
    this.#suggest();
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
    const options = { ...this.#source, ...this.#form.values() };
    if (!this.#files.length) return;
    this.#submit.disabled = true;
    await this.#attempt(this.#fitProblem, async () => {
      if (this.#files.length > 1) return this.#sendEach(options);
      location.hash = `#/jobs/${(await submit(this.#files[0], options)).id}`;
    });
    this.#submit.disabled = !this.#preview;
  }

  /** The files that are refused stay, to be sent again. @param {Options} options */
  async #sendEach(options) {
    const all = this.#files;
    const refused = [];
    const causes = [];
    for (const file of all) {
      const label = options.label ? `${options.label}: ${file.name}` : file.name;
      try {
        await submit(file, { ...options, label });
      } catch (error) {
        refused.push(file);
        causes.push(h("br"), `${file.name}: `, ...errorText(error));
      }
    }
    if (!refused.length) return void (location.hash = "#/jobs");
    await this.take(refused);
    fill(
      this.#fitProblem,
      `${all.length - refused.length} of ${all.length} files became jobs.`,
      causes,
    );
  }
}
