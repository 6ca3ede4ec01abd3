// What both renderers draw. Sizes are in CSS pixels. A setback moves a layer away from the viewer
// by that share of the subject, so that points just under it show.

/** A style sheet colour by name, or a place from -1 to 1 on the deviation scale. */
type Ink = string | number;

type Layer =
  | { kind: "dots"; ink: Ink; points: Vec[]; size: number; mark: "disc" | "square" | "cross" }
  | { kind: "lines"; ink: Ink; lines: Vec[][]; width: number; opacity?: number }
  | { kind: "sheet"; ink: Ink; rows: Vec[][] }
  | {
      kind: "triangles";
      ink: Ink;
      vertices: Vec[];
      corners: number[];
      faceted: boolean;
      setback: number;
    }
  | { kind: "labels"; ink: Ink; labels: { at: Vec; text: string }[] };

interface DeviationScale {
  /** The deviation at the end of the colour ramp. */
  limit: number;
  /** The deviations that are allowed; infinite where none were asked. */
  low: number;
  high: number;
}

interface Size {
  width: number;
  height: number;
}
