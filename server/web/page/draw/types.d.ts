// What both renderers draw. Sizes are in CSS pixels.

/** A style sheet colour by name, or a place from -1 to 1 on the deviation scale. */
type Ink = string | number;

type Layer =
  | { kind: "dots"; ink: Ink; points: Vec[]; size: number; mark: "disc" | "square" | "cross" }
  | { kind: "lines"; ink: Ink; lines: Vec[][]; width: number; opacity?: number }
  | { kind: "sheet"; ink: Ink; rows: Vec[][] };

interface Size {
  width: number;
  height: number;
}
