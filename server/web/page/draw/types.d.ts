// What both renderers draw. Sizes are in CSS pixels.

/** A style sheet colour by name, or a place from -1 to 1 on the deviation scale. */
type Ink = string | number;

type Layer =
  | { kind: "dots"; ink: Ink; points: Vec[]; size: number; mark: "disc" | "square" | "cross" }
  | { kind: "lines"; ink: Ink; lines: Vec[][]; width: number; opacity?: number }
  | { kind: "sheet"; ink: Ink; rows: Vec[][] };

interface DeviationScale {
  /** The deviation at the end of the colour ramp. */
  limit: number;
  /** Infinity where none was asked. */
  tolerance: number;
}

interface Size {
  width: number;
  height: number;
}
