// The parts of the API's answers that the page reads. openapi.yaml has them all.

/** Two or three coordinates from the API; always three inside the page. */
type Vec = number[];

type Model =
  | { type: "bspline_function"; degree: number; knots: number[]; coefficients: number[] }
  | { type: "bspline_curve"; degree: number; knots: number[]; control_points: Vec[] }
  | { type: "bezier_path"; segments: Vec[][] }
  | SurfaceModel
  | { type: "line"; point: Vec; direction: Vec; start: Vec; end: Vec }
  | CircleModel
  | { type: "plane"; point: Vec; normal: Vec }
  | { type: "sphere"; center: Vec; radius: number }
  | { type: "cylinder"; point: Vec; direction: Vec; radius: number }
  | { type: "cone"; apex: Vec; direction: Vec; half_angle: number }
  | {
      type: "ellipse";
      center: Vec;
      major_axis: Vec;
      major_radius: number;
      minor_radius: number;
      normal?: Vec;
    }
  | { type: "torus"; center: Vec; direction: Vec; major_radius: number; minor_radius: number }
  | HeightMapModel
  | SketchModel
  | SolidModel
  | { type: "alignment"; nominal: { name: string; digest: string }; matrix: number[][] }
  | { type: "part"; curves: { label: string | null; model: Model | null; metrics?: Metrics }[] };

interface SurfaceModel {
  type: "bspline_surface";
  degree: number[];
  knots: number[][];
  control_points: Vec[][];
  loops?: Model[];
}

interface HeightMapModel {
  type: "bspline_height_map";
  degree: number[];
  knots: number[][];
  coefficients: number[][];
  loops?: Model[];
}

interface SketchModel {
  type: "sketch";
  closed: boolean;
  elements: Model[];
  joins: ("tangent" | "corner")[];
  dimensions: { length: number; angle?: number; radius?: number; sweep?: number; turn?: number }[];
}

interface SolidModel {
  type: "solid";
  closed: boolean;
  volume?: number;
  area: number;
  faces: { surface: Model; metrics?: Metrics }[];
}

/** A model's faces, or a nominal, as triangles. */
interface Mesh {
  vertices: Vec[];
  triangles: number[][];
  faces: number[];
  edges: Vec[][];
}

/** Of one face of an inspection's nominal. */
interface FaceFigures {
  type: string;
  points: number;
  lowest?: number;
  highest?: number;
  outside?: number;
  verdict?: Verdict;
}

type Verdict = "pass" | "fail";

interface Nominal {
  name: string;
  stored_at: string;
  format: string;
  units: string;
  faces?: number;
  triangles?: number;
  segments?: number;
  warnings: Warning[];
}

interface CircleModel {
  type: "circle";
  center: Vec;
  radius: number;
  normal?: Vec;
  start?: Vec;
  middle?: Vec;
  end?: Vec;
}

interface Metrics {
  points: number;
  outliers: number;
  rmse: number;
  max_deviation: number;
  tolerance_met?: boolean;
  length?: number;
  form?: number;
  zone?: number;
  lowest?: number;
  highest?: number;
  profile?: number;
  outside?: number;
  aic?: number;
  bic?: number;
}

interface FrontPath {
  discrepancy: number;
  length: number;
  model: Model;
}

interface Result {
  model: Model;
  metrics: Metrics;
  seconds: number;
  verdict?: Verdict;
  faces?: FaceFigures[];
  search?: {
    objective?: number;
    history?: number[];
    mean_history?: number[];
    runs?: number[];
    front?: FrontPath[];
  } | null;
}

interface Warning {
  code: string;
  message: string;
}

interface Problem {
  title: string;
  detail: string;
  status: number;
  field?: string;
  line?: number;
}

interface Progress {
  fraction: number;
  phase: string | null;
  iteration: number;
  best: number | null;
  model?: Model;
}

interface Job {
  id: string;
  state: "queued" | "running" | "succeeded" | "failed" | "cancelled";
  label: string | null;
  created_at: string;
  options: {
    kind: string;
    method: string;
    tolerance?: number;
    units?: string;
    height_units?: string;
    limits?: number[];
    form_tolerance?: number;
    diameter_limits?: number[];
  };
  metadata?: Record<string, string>;
  summary?: { max_deviation?: number; tolerance_met?: boolean; verdict?: Verdict } | null;
  input: { format: string; points: number; dimension: number; weighted?: boolean };
  progress: Progress | null;
  warnings: Warning[];
  error: Problem | null;
  result?: Result | null;
}

interface Preview {
  format: string;
  points: number;
  dimension: number;
  first: Vec[];
  sample: Vec[];
  skipped: number;
  warnings: Warning[];
  grid?: number[];
  curves?: number;
  units: string | null;
  height_units?: string;
  suggestion?: { kind: string; options: object; reason: string };
}

interface Deviations {
  indices: number[];
  points: Vec[];
  parameters: (number | number[])[];
  deviations: (number | null)[];
  outliers: number[];
  curves?: number[];
  faces?: number[];
}

interface RankTest {
  statistic: number;
  p_value: number;
  significant: boolean;
}

/** Options as a query carries them: dotted names and comma-separated lists. */
type Options = Record<string, string>;
