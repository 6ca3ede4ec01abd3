// Follows a job's server-sent events. EventSource cannot send a token, so this reads the stream.
import { isRefusal, jobPath, send } from "./client.js";

const RETRY_MILLISECONDS = 1000;

/**
 * @param {Response} response
 * @returns {AsyncGenerator<{name: string, data: any}>}
 */
async function* eventsOf(response) {
  if (!response.body) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (pending + chunk.value).split("\n\n");
    pending = blocks.pop() ?? "";
    for (const block of blocks) {
      const name = /^event: ?(.*)/m.exec(block)?.[1];
      const data = /^data: ?([^\n]*)/m.exec(block)?.[1];
      if (name && data) yield { name, data: JSON.parse(data) };
    }
  }
}

/**
 * Resolves to the ended job. A job outlives a restart of the daemon, so a broken stream is
 * opened again.
 * @param {string} id
 * @param {{progress: (progress: Progress) => void, interrupted: () => void}} listener
 * @param {AbortSignal} signal
 * @returns {Promise<Job>}
 */
export async function followJob(id, listener, signal) {
  for (;;) {
    try {
      const response = await send(`${jobPath(id)}/events?model=true`, { signal });
      for await (const { name, data } of eventsOf(response)) {
        if (name === "done") return data;
        if (name === "progress") listener.progress(data);
      }
    } catch (error) {
      if (isRefusal(error) || signal.aborted) throw error;
    }
    listener.interrupted();
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}
