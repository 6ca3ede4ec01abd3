// Starts the page, and shows the view that the address names.
import { acceptScans } from "./request/source.js";
import { fill, h } from "./ui/dom.js";
import { attempt, errorSlot } from "./ui/notices.js";
import { startTheme } from "./ui/theme.js";
import { showComparison } from "./views/compare.js";
import { showJob } from "./views/job.js";
import { showJobs } from "./views/jobs.js";
import { NewFit } from "./views/new-fit.js";
import { Nominals } from "./views/nominals.js";
import { showReference } from "./views/reference.js";

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

startTheme(byId("theme"));
const newFit = new NewFit();
const take = newFit.take.bind(newFit);
const nominals = new Nominals((name) => newFit.inspectAgainst(name));
acceptScans((files) => (location.hash === "#/nominals" ? nominals.take(files[0]) : take(files)));

/** Aborting it ends the view's requests and frees its canvases. */
let visit = new AbortController();

/**
 * @type {(root: Element, address: string, signal: AbortSignal) => [string, () => Promise<void>]}
 */
function viewAt(root, address, signal) {
  const [path, search] = address.split("?");
  const [, section, ...ids] = path.split("/");
  if (section === "jobs" && ids[0]) return ["jobs", () => showJob(root, ids[0], take, signal)];
  if (section === "jobs") {
    return ["jobs", () => showJobs(root, new URLSearchParams(search).getAll("select"), signal)];
  }
  if (section === "compare" && ids.length === 2) {
    return ["jobs", () => showComparison(root, ids, signal)];
  }
  if (section === "nominals") return ["nominals", () => nominals.show(root)];
  if (section === "api") return ["api", () => showReference(root, signal)];
  return ["new", async () => fill(root, newFit.element)];
}

function navigate() {
  visit.abort();
  visit = new AbortController();
  const [root, problem] = [h("div.view"), errorSlot()];
  const [tab, show] = viewAt(root, location.hash, visit.signal);
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.id === `tab-${tab}` ? "page" : null;
  }
  document.title = tab === "new" ? "batten" : `${byId(`tab-${tab}`).textContent} · batten`;
  fill(byId("content"), problem, root);
  attempt(problem, show);
}

addEventListener("hashchange", () => {
  navigate();
  byId("content").focus({ preventScroll: true });
  scrollTo(0, 0);
});
navigate();
