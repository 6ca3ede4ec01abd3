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
  | { type: "part"; curves: { label: string | null; model: Model | null; metrics?: Metrics }[] };

interface SurfaceModel {
  type: "bspline_surface";
  degree: number[];
  knots: number[][];
  control_points: Vec[][];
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
  options: { kind: string; method: string; tolerance?: number; units?: string };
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
}

interface Deviations {
  indices: number[];
  points: Vec[];
  parameters: (number | number[])[];
  deviations: (number | null)[];
  outliers: number[];
  curves?: number[];
}

interface RankTest {
  statistic: number;
  p_value: number;
  significant: boolean;
}

/** Options as a query carries them: dotted names and comma-separated lists. */
type Options = Record<string, string>;
