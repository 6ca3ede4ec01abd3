// The job list, newest first. Two of them can be picked to compare.
import { isRefusal, listJobs } from "../api/client.js";
import { goalName } from "../request/fields.js";
import { button, fill, h, table } from "../ui/dom.js";
import { count, figure, jobTitle, moment, sentence, unitOf } from "../ui/format.js";
import { errorSlot, errorText } from "../ui/notices.js";

const STATES = ["queued", "running", "succeeded", "failed", "cancelled"];
const HEADS = ["Compare", "Job", "State", "Fit", "Tolerance", "Points", "Created"];
const PAGE = 25;
const REFRESH_MILLISECONDS = 2000;

/** @type {(job: Job, selected: Set<string>, changed: () => void) => (Node | string | false)[]} */
function rowOf(job, selected, changed) {
  const onchange = () => {
    if (!selected.delete(job.id)) selected.add(job.id);
    changed();
  };
  const { tolerance } = job.options;
  return [
    job.state === "succeeded" &&
      h("input", {
        id: `pick-${job.id}`,
        type: "checkbox",
        checked: selected.has(job.id),
        onchange,
        "aria-label": `Compare ${jobTitle(job)}`,
      }),
    h("a", { id: `open-${job.id}`, href: `#/jobs/${job.id}` }, jobTitle(job)),
    h(`span.state.${job.state}`, {}, sentence(job.state)),
    goalName(job.options),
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
  const [list, problem, hint] = [h("div"), errorSlot(), h("span.hint.grow")];
  /** @param {string[]} to */
  const turnTo = (to) => {
    cursors = to;
    load();
  };
  const newer = button("Newer", () => turnTo(cursors.slice(0, -1)));
  const older = button("Older", () => turnTo([...cursors, next]));
  const filter = h(
    "select",
    { "aria-label": "State", onchange: () => turnTo([]) },
    h("option", { value: "" }, "Any state"),
    STATES.map((state) => h("option", { value: state }, sentence(state))),
  );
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
    const wanted = { limit: `${PAGE}`, state: filter.value, cursor: cursors.at(-1) ?? "" };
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
      h("div.row", {}, h("h1", {}, "Jobs"), filter, hint, compare),
      problem,
      list,
      h("div.row", {}, newer, older),
    ),
  );
  await load();
}
