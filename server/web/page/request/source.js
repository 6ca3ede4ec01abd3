// The ways to hand the page a scan: drop, browse, paste, or pick an example.
import { send } from "../api/client.js";
import { fill, h } from "../ui/dom.js";
import { attempt, errorSlot } from "../ui/notices.js";

/** @typedef {{file: string, title: string, description: string, options: object}} Example */
/** @typedef {(file: File, options?: Options) => void} Take */

/** Takes files dropped, and files or rows pasted, anywhere on the page. @param {Take} take */
export function acceptScans(take) {
  /** @param {boolean} over */
  const highlight = (over) => document.body.classList.toggle("dragging", over);
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  document.addEventListener("dragleave", () => highlight(false));
  document.addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    highlight(false);
    if (!file) return;
    event.preventDefault();
    take(file);
  });
  document.addEventListener("paste", ({ clipboardData, target }) => {
    if (target instanceof HTMLInputElement && target.type !== "file") return;
    // A spreadsheet copies its cells both as text and as a picture.
    const file = [...(clipboardData?.files ?? [])].find(({ type }) => !type.startsWith("image/"));
    const text = clipboardData?.getData("text/plain");
    if (file) take(file);
    else if (text?.trim()) take(new File([text], "pasted.txt"));
  });
}

/** @param {Take} take */
export function dropZone(take) {
  const input = h("input.unseen", {
    id: "scan-file",
    type: "file",
    onchange: () => {
      if (input.files?.[0]) take(input.files[0]);
      input.value = "";
    },
  });
  return h(
    "label.drop",
    {},
    input,
    h("strong", {}, "Drop a scan here"),
    h("span", {}, "or ", h("u", {}, "choose a file"), ", or paste rows of numbers"),
  );
}

/** @param {Take} take */
export function exampleGallery(take) {
  const list = h("div.examples");
  const problem = errorSlot();
  /** @param {Example} example */
  const open = async ({ file, title, options }) => {
    const content = await (await send(`examples/${file}`)).blob();
    const given = Object.entries(options).map(([name, value]) => [name, `${value}`]);
    take(new File([content], file), { label: title, ...Object.fromEntries(given) });
  };
  attempt(problem, async () => {
    /** @type {Example[]} */
    const examples = await (await send("examples/index.json")).json();
    fill(
      list,
      examples.map((example) =>
        h(
          "button.example",
          { type: "button", onclick: () => attempt(problem, () => open(example)) },
          h("strong", {}, example.title),
          h("span", {}, example.description),
        ),
      ),
    );
  });
  return h("div.stack", {}, list, problem);
}
