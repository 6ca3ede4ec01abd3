// A 2D canvas that follows its element's size and the theme, and paints only when asked to.
import { theme } from "../ui/theme.js";

/**
 * @param {HTMLCanvasElement} canvas
 * @param {(context: CanvasRenderingContext2D, size: Size) => void} paint
 * @param {AbortSignal} signal ends its life
 * @returns {{size: Size, redraw: () => void}}
 */
export function liveCanvas(canvas, paint, signal) {
  const size = { width: 0, height: 0 };
  let scheduled = false;

  function frame() {
    scheduled = false;
    const context = canvas.getContext("2d");
    if (!context || !size.width || !size.height || signal.aborted) return;
    canvas.width = Math.round(size.width * devicePixelRatio);
    canvas.height = Math.round(size.height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = "11px system-ui, sans-serif";
    context.lineJoin = "round";
    paint(context, size);
  }

  function redraw() {
    if (!scheduled) requestAnimationFrame(frame);
    scheduled = true;
  }

  const observer = new ResizeObserver(() => {
    Object.assign(size, { width: canvas.clientWidth, height: canvas.clientHeight });
    redraw();
  });
  observer.observe(canvas);
  signal.addEventListener("abort", () => observer.disconnect());
  theme.addEventListener("change", redraw, { signal });
  return { size, redraw };
}
