// The options that the form offers, and where each applies. The server checks their values.

/**
 * @typedef {object} Field
 * @property {string} name as in a query
 * @property {string} label
 * @property {keyof typeof GROUPS} [group] folded away under this; otherwise in view
 * @property {string[]} [kinds] that use it, if not all
 * @property {string[]} [methods] that use it, if not all
 * @property {Record<string, string>} [choices] by value; "" leaves it to the server
 * @property {string} [flag] a checkbox, which sends this when ticked
 * @property {boolean} [wide] takes a whole row
 * @property {string} [placeholder]
 * @property {string} [hint]
 */

export const GROUPS = {
  reading: "How the file is read",
  shape: "Shape and ends",
  search: "Search settings",
  form: "Size and form",
  alignment: "Alignment",
  job: "Label and time limit",
};

/** @type {Record<string, string>} */
export const KINDS = {
  auto: "Automatic",
  inspection: "Inspection",
  solid: "Solid",
  sketch: "Lines and arcs",
  curve: "Curve",
  function: "Function y = f(x)",
  path: "Bézier path",
  surface: "Surface",
  height_map: "Height map",
  line: "Line",
  circle: "Circle",
  ellipse: "Ellipse",
  plane: "Plane",
  sphere: "Sphere",
  cylinder: "Cylinder",
  cone: "Cone",
  torus: "Torus",
  part: "Many curves",
};

export const UNITS = { mm: "mm", um: "µm", nm: "nm", cm: "cm", m: "m", inch: "inch" };

/** @type {Record<string, string>} */
const METHODS = {
  auto: "Automatic",
  fixed: "Fixed knots",
  firefly: "Firefly",
  cuckoo: "Cuckoo",
  improved_cuckoo: "Improved cuckoo",
  annealing: "Annealing",
  amosa: "AMOSA",
};

const SPLINES = ["function", "curve", "surface", "part"];
const CHAINS = ["curve", "path", "part", "sketch"];
const NETS = ["surface", "height_map"];
const ROUND = ["circle", "sphere", "cylinder"];
const PRIMITIVES = [...ROUND, "line", "plane", "cone", "ellipse", "torus"];
const INSPECTION = ["inspection"];
const ENDED = ["function", "curve", "path"];
const AUTO = ["auto"];
const CUCKOOS = ["cuckoo", "improved_cuckoo"];
const SWARMS = ["firefly", ...CUCKOOS];
const ANNEALERS = ["annealing", "amosa"];
const SEARCHES = [...SWARMS, ...ANNEALERS];
const SEEDED = ["fixed", ...SWARMS];
const YES_OR_NO = { "": "Default", true: "Yes", false: "No" };

/** @type {(...values: string[]) => Record<string, string>} */
const oneOf = (...values) =>
  Object.fromEntries([["", "Default"], ...values.map((v) => [v, v.replace("_", " ")])]);

/** @type {(group: Field["group"], fields: Field[]) => Field[]} */
const grouped = (group, fields) => fields.map((field) => ({ ...field, group }));

/** @type {(name: string, label: string, methods: string[]) => Field} */
const search = (name, label, methods) => ({ name: `search.${name}`, label, methods });

/** @type {Field[]} */
export const FIELDS = [
  { name: "kind", label: "Kind", choices: KINDS },
  { name: "method", label: "Method", choices: METHODS },
  { name: "nominal", label: "Nominal", kinds: INSPECTION, choices: {}, wide: true },
  { name: "tolerance", label: "Tolerance" },
  { name: "units", label: "Units", choices: { "": "mm", ...UNITS } },
  { name: "limits", label: "or limits", kinds: INSPECTION, placeholder: "lowest,highest" },
  {
    name: "height_units",
    label: "Unit of heights",
    kinds: ["function", "height_map"],
    choices: { "": "The same", ...UNITS },
  },
  { name: "form_tolerance", label: "Form tolerance", kinds: PRIMITIVES, hint: "For a verdict" },
  {
    name: "diameter_limits",
    label: "Diameter limits",
    kinds: ROUND,
    placeholder: "least,greatest",
  },
  {
    name: "control_points",
    label: "or control points",
    kinds: [...SPLINES, "height_map"],
    hint: "For a set size",
  },
  { name: "segments", label: "or segments", kinds: ["path"], hint: "For a set size" },
  { name: "closed", label: "Closed", kinds: [...CHAINS, "function"], flag: "true" },
  { name: "ordered", label: "Points unordered", kinds: CHAINS, methods: AUTO, flag: "false" },
  { name: "splines", label: "No splines", kinds: ["sketch"], flag: "false" },
  { name: "trim", label: "Trim to the scan", kinds: NETS, flag: "true" },
  {
    name: "outliers",
    label: "Share of outliers to allow",
    methods: AUTO,
    placeholder: "0 to 0.2",
    wide: true,
  },
  ...grouped("reading", [
    { name: "columns", label: "Columns", placeholder: "x,y or 2,3" },
    { name: "no_data", label: "Missing-value mark" },
    { name: "decimal", label: "Decimal mark", choices: oneOf("point", "comma") },
    { name: "layout", label: "Layout", choices: oneOf("rows", "matrix", "polar", "series") },
    { name: "spacing", label: "Spacing" },
    { name: "base_radius", label: "Base radius" },
    { name: "sheet", label: "Sheet" },
    { name: "grid", label: "Grid", kinds: NETS, placeholder: "rows,columns" },
  ]),
  ...grouped("shape", [
    { name: "degree", label: "Degree", kinds: [...SPLINES, "height_map"] },
    {
      name: "corners",
      label: "Corners",
      kinds: [...ENDED, "part"],
      methods: AUTO,
      placeholder: "none or 12,80",
    },
    {
      name: "through",
      label: "Through rows",
      kinds: ["function", "curve"],
      methods: AUTO,
      placeholder: "all or 0,12",
    },
    {
      name: "shape",
      label: "Shape",
      kinds: ["function"],
      methods: AUTO,
      placeholder: "rising,convex",
    },
    { name: "pin_ends", label: "Pin the ends", kinds: [...ENDED, "part"], choices: YES_OR_NO },
    { name: "start_tangent", label: "Start tangent", kinds: ENDED, methods: AUTO },
    { name: "end_tangent", label: "End tangent", kinds: ENDED, methods: AUTO },
    { name: "basis", label: "Basis", kinds: ["surface"], choices: oneOf("bspline", "bezier") },
    {
      name: "topology",
      label: "Topology",
      methods: AUTO,
      kinds: ["surface"],
      choices: oneOf("auto", "height_field", "sheet", "tube", "cap", "closed"),
    },
    {
      name: "criterion",
      label: "Criterion",
      kinds: ["function"],
      choices: oneOf("bic", "aic", "rmse", "sse"),
    },
    {
      name: "parameterization",
      label: "Parameters",
      kinds: ["curve", "surface", "part"],
      methods: SEEDED,
      choices: oneOf("uniform", "chordal", "centripetal"),
    },
    { name: "knots", label: "Knots", kinds: SPLINES, methods: SEEDED, placeholder: "de_boor" },
    { name: "domain", label: "Domain", kinds: ["function"], placeholder: "a,b" },
  ]),
  ...grouped("form", [
    {
      name: "association",
      label: "Shape returned",
      kinds: PRIMITIVES,
      choices: oneOf("least_squares", "minimum_zone", "inscribed", "circumscribed"),
    },
    { name: "radius", label: "Fixed radius", kinds: ROUND },
    { name: "probe_radius", label: "Probe radius", kinds: PRIMITIVES },
    { name: "feature", label: "Feature", kinds: PRIMITIVES, choices: oneOf("inner", "outer") },
    { name: "filter_upr", label: "Filter (UPR)", kinds: ["circle"] },
    { name: "filter_wavelength", label: "Filter wavelength", kinds: ["line"] },
  ]),
  ...grouped("alignment", [
    {
      name: "align",
      label: "Rule",
      kinds: INSPECTION,
      choices: oneOf("best_fit", "local", "minimum_zone", "none"),
    },
    { name: "lock", label: "Locked", kinds: INSPECTION, placeholder: "z,rx,ry" },
    {
      name: "align_on",
      label: "Only in the box",
      kinds: INSPECTION,
      placeholder: "x0,y0,z0,x1,y1,z1",
      wide: true,
    },
  ]),
  ...grouped("search", [
    { name: "runs", label: "Runs", methods: SEARCHES },
    { name: "seed", label: "Seed", methods: SEARCHES },
    search("iterations", "Iterations", SEARCHES),
    search("population", "Population", SWARMS),
    { ...search("init", "Start", SEARCHES), choices: oneOf("seeded", "random") },
    { ...search("polish", "Polish", [...SWARMS, "annealing"]), choices: YES_OR_NO },
    search("alpha", "Randomness α", ["firefly"]),
    search("alpha_decay", "Decay of α", ["firefly"]),
    search("beta0", "Attraction β0", ["firefly"]),
    search("gamma", "Absorption γ", ["firefly"]),
    search("mu", "Exponent μ", ["firefly"]),
    search("pa", "Discovery pa", ["cuckoo"]),
    search("pa_min", "Least pa", ["improved_cuckoo"]),
    search("pa_max", "Greatest pa", ["improved_cuckoo"]),
    search("step", "Step", CUCKOOS),
    search("levy_beta", "Lévy β", CUCKOOS),
    search("weight", "Weight W", ["annealing"]),
    search("temperature", "Temperature", ANNEALERS),
    search("final_temperature", "Final temperature", ANNEALERS),
    search("cooling", "Cooling", ANNEALERS),
    search("samples", "Samples a segment", ANNEALERS),
    search("min_gap", "Least gap of joins", ANNEALERS),
    search("front_size", "Front size", ["amosa"]),
  ]),
  ...grouped("job", [
    { name: "label", label: "Label", wide: true },
    { name: "time_limit", label: "Time limit (s)" },
  ]),
];

/** @type {(field: Field, kind: string, method: string) => boolean} */
export const applies = ({ kinds, methods }, kind, method) =>
  (kinds?.includes(kind) ?? true) && (methods?.includes(method) ?? true);

/** The methods that a kind has, with their names. @param {string} kind */
export function methodsOf(kind) {
  const others = kind === "path" ? ANNEALERS : SPLINES.includes(kind) ? SEEDED : [];
  return Object.fromEntries(["auto", ...others].map((method) => [method, METHODS[method]]));
}

/** @param {{kind: string, method: string}} options */
export const goalName = ({ kind, method }) =>
  [KINDS[kind] ?? kind, ...(method === "auto" ? [] : [METHODS[method] ?? method])].join(", ");
