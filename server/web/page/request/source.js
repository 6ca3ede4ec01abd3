// The ways to hand the page a scan: drop, browse, paste, or pick an example.
import { listNominals, putNominal, send } from "../api/client.js";
import { fill, h } from "../ui/dom.js";
import { attempt, errorSlot } from "../ui/notices.js";
import { asQuery } from "./history.js";

/** @typedef {{file: string, title: string, description: string, options: object, nominal?: string}} Example */
/** @typedef {(files: File[], options?: Options, remedy?: import("./remedies.js").Remedy) => void} Take */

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
    const files = [...(event.dataTransfer?.files ?? [])];
    highlight(false);
    if (!files.length) return;
    event.preventDefault();
    take(files);
  });
  document.addEventListener("paste", ({ clipboardData, target }) => {
    if (target instanceof HTMLInputElement && target.type !== "file") return;
    // A spreadsheet copies its cells both as text and as a picture.
    const files = [...(clipboardData?.files ?? [])].filter(
      ({ type }) => !type.startsWith("image/"),
    );
    const text = clipboardData?.getData("text/plain");
    if (files.length) take(files);
    else if (text?.trim()) take([new File([text], "pasted.txt")]);
  });
}

/** @type {(take: Take, title: string, multiple: boolean) => HTMLElement} */
export function dropZone(take, title, multiple) {
  const input = h("input.unseen", {
    id: "scan-file",
    type: "file",
    multiple,
    onchange: () => {
      if (input.files?.length) take([...input.files]);
      input.value = "";
    },
  });
  return h(
    "label.drop",
    {},
    input,
    h("strong", {}, title),
    h("span", {}, "or ", h("u", {}, "choose a file"), ", or paste rows of numbers"),
  );
}

/** @param {string} name */
const exampleFile = async (name) => new File([await (await send(`examples/${name}`)).blob()], name);

/** @param {Take} take */
export function exampleGallery(take) {
  const list = h("div.examples");
  const problem = errorSlot();
  /** @param {Example} example */
  const open = async ({ file, title, options, nominal }) => {
    const given = asQuery(options);
    if (nominal && !(await listNominals()).some(({ name }) => name === given.nominal)) {
      await putNominal(given.nominal, await exampleFile(nominal), {});
    }
    take([await exampleFile(file)], { label: title, ...given });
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
