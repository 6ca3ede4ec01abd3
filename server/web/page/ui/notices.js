// Errors and warnings, in the server's words.
import { ApiError } from "../api/client.js";
import { fill, h } from "./dom.js";
import { inline } from "./markdown.js";

/** The server puts option names in backticks. @param {unknown} error */
export function errorText(error) {
  const text = error instanceof Error ? error.message : `${error}`;
  const line = error instanceof ApiError && error.line;
  const unnamed = line && !text.toLowerCase().includes(`line ${line}`);
  return inline(unnamed ? `Line ${line}: ${text}` : text);
}

/** A place for an error, invisible while it is empty. */
export const errorSlot = () => h("p.error", { role: "alert" });

/**
 * Runs an action and shows its failure in `slot`. Being aborted is no failure.
 * @param {Element} slot
 * @param {() => Promise<unknown>} action
 */
export async function attempt(slot, action) {
  fill(slot);
  try {
    await action();
  } catch (error) {
    if (!(error instanceof DOMException && error.name === "AbortError")) {
      fill(slot, errorText(error));
    }
  }
}

/** @param {Warning[]} warnings */
export const warningList = (warnings) =>
  warnings.length > 0 &&
  h(
    "ul.warnings",
    { "aria-label": "Warnings" },
    warnings.map((warning) => h("li", {}, inline(warning.message))),
  );
