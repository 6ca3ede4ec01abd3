// The job list, newest first. Two of them can be picked to compare.
import { isRefusal, listJobs } from "../api/client.js";
import { goalName } from "../request/fields.js";
import { button, fill, h, table } from "../ui/dom.js";
import { count, figure, jobTitle, moment, sentence, unitOf } from "../ui/format.js";
import { errorSlot, errorText } from "../ui/notices.js";

/** By the filter that each sends. */
const OUTCOMES = {
  "": "Any outcome",
  "verdict=fail": "Parts that failed",
  "verdict=pass": "Parts that passed",
  "tolerance_met=false": "Tolerance missed",
  "state=queued": "Queued",
  "state=running": "Running",
  "state=succeeded": "With a result",
  "state=failed": "Errors",
  "state=cancelled": "Cancelled",
};
const HEADS = ["", "Job", "Outcome", "Kind", "Largest deviation", "Tolerance", "Points", "Created"];
const PAGE = 25;
const REFRESH_MILLISECONDS = 2000;

/** Only a verdict on the part is green or red. @type {(job: Job) => [string, string]} */
function outcomeOf({ state, summary }) {
  if (state === "failed") return ["missed", "Error"];
  if (state !== "succeeded") return [state, sentence(state)];
  if (summary?.verdict) return [summary.verdict, summary.verdict === "pass" ? "✓ Pass" : "✕ Fail"];
  return summary?.tolerance_met === false ? ["missed", "Tolerance missed"] : ["fitted", "Fitted"];
}

/** `key=value` seeks just that metadata, and other text any part of a label or value. @type {(text: string) => Options} */
function searchFor(text) {
  const [, key, value] = /^([\w.-]+)=(.*)$/.exec(text) ?? [];
  return key ? { [`metadata.${key}`]: value } : { search: text };
}

/** @type {(job: Job, selected: Set<string>, changed: () => void) => (Node | string | false)[]} */
function rowOf(job, selected, changed) {
  const onchange = () => {
    if (!selected.delete(job.id)) selected.add(job.id);
    changed();
  };
  const { tolerance } = job.options;
  const [tone, outcome] = outcomeOf(job);
  const pairs = Object.entries(job.metadata ?? {}).map((pair) => pair.join("="));
  const largest = job.summary?.max_deviation;
  return [
    job.state === "succeeded" &&
      h("input", {
        id: `pick-${job.id}`,
        type: "checkbox",
        checked: selected.has(job.id),
        onchange,
        "aria-label": `Compare ${jobTitle(job)}`,
      }),
    h(
      "div",
      {},
      h("a", { id: `open-${job.id}`, href: `#/jobs/${job.id}` }, jobTitle(job)),
      pairs.length > 0 && h("p.hint.file-name", {}, pairs.join(" · ")),
    ),
    h(`span.state.${tone}`, {}, outcome),
    goalName(job.options),
    typeof largest === "number" ? `${figure(largest)} ${unitOf(job)}` : "–",
    tolerance ? `${figure(tolerance)} ${unitOf(job)}` : "–",
    count(job.input.points),
    moment(job.created_at),
  ];
}

/** @type {(root: Element, preselected: string[], signal: AbortSignal) => Promise<void>} */
export async function showJobs(root, preselected, signal) {
  const selected = new Set(preselected);
  /** The cursors of the pages before and including this one. @type {string[]} */
  let cursors = [];
  let next = "";
  let shown = "";
  let latestRequest = 0;
  const [list, problem, hint] = [h("div.jobs"), errorSlot(), h("span.hint.grow")];
  /** @param {string[]} to */
  const turnTo = (to) => {
    cursors = to;
    load();
  };
  const newer = button("Newer", () => turnTo(cursors.slice(0, -1)));
  const older = button("Older", () => turnTo([...cursors, next]));
  const filter = h(
    "select",
    { "aria-label": "Outcome", onchange: () => turnTo([]) },
    Object.entries(OUTCOMES).map(([value, text]) => h("option", { value }, text)),
  );
  const search = h("input", {
    type: "text",
    name: "search",
    "aria-label": "Search",
    placeholder: "Label, or key=value",
    oninput: () => turnTo([]),
  });
  const compare = button(
    "Compare side by side",
    () => {
      location.hash = `#/compare/${[...selected].join("/")}`;
    },
    "primary",
  );

  function selectionChanged() {
    compare.disabled = selected.size !== 2;
    fill(hint, selected.size ? `${selected.size} of 2 ticked` : "Tick two jobs to compare them.");
  }

  /** @param {Job[]} jobs */
  function render(jobs) {
    const key = jobs.map((job) => job.id + job.state).join() || "none";
    if (key === shown) return;
    shown = key;
    const focused = document.activeElement?.id;
    fill(
      list,
      jobs.length
        ? table(
            HEADS,
            jobs.map((job) => rowOf(job, selected, selectionChanged)),
          )
        : h("p.empty", {}, "No jobs here. ", h("a", { href: "#/" }, "Fit a scan")),
    );
    if (focused) document.getElementById(focused)?.focus();
  }

  async function load() {
    const request = ++latestRequest;
    const current = () => request === latestRequest && !signal.aborted;
    const wanted = {
      limit: `${PAGE}`,
      ...Object.fromEntries(new URLSearchParams(filter.value)),
      ...searchFor(search.value.trim()),
      cursor: cursors.at(-1) ?? "",
    };
    const given = Object.entries(wanted).filter(([, value]) => value);
    try {
      const page = await listJobs(Object.fromEntries(given), signal);
      if (!current()) return;
      next = page.next ?? "";
      newer.hidden = !cursors.length;
      older.hidden = !next;
      fill(problem);
      render(page.jobs);
    } catch (error) {
      fill(problem, errorText(error));
      if (isRefusal(error)) return;
    }
    setTimeout(() => current() && load(), REFRESH_MILLISECONDS);
  }

  newer.hidden = older.hidden = true;
  selectionChanged();
  fill(
    root,
    h(
      "section.card.sheet",
      {},
      h("div.row", {}, h("h1", {}, "Jobs"), search, filter, hint, compare),
      problem,
      list,
      h("div.row", {}, newer, older),
    ),
  );
  await load();
}
