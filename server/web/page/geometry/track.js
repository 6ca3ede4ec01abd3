// Any curve as a function from [0, 1] to its points, and the nearest point of some curves.
import { asSpline, splineAt } from "./spline.js";
import {
  along,
  cross,
  distance,
  dot,
  frameAround,
  lift,
  minus,
  spread,
  times,
  unit,
} from "./vector.js";

/** @typedef {(share: number) => Vec} Track */

const TURN = 2 * Math.PI;
const COARSE_SAMPLES = 1500;
const REFINEMENTS = 50;

/** @type {(center: Vec, frame: Vec[], radius: number, angle: number) => Vec} */
export const onCircle = (center, [x, y], radius, angle) =>
  along(along(center, x, radius * Math.cos(angle)), y, radius * Math.sin(angle));

/** The axes towards the start and a quarter turn on, and the angle that it covers. @param {CircleModel} circle */
function arcOf(circle) {
  if (!circle.start || !circle.middle || !circle.end) {
    return { frame: frameAround(circle.normal ?? [0, 0, 1]), sweep: TURN };
  }
  const [center, start, middle, end] = [circle.center, circle.start, circle.middle, circle.end].map(
    lift,
  );
  const x = unit(minus(start, center));
  const y = cross(unit(cross(minus(middle, start), minus(end, middle))), x);
  const toEnd = minus(end, center);
  return { frame: [x, y], sweep: (Math.atan2(dot(toEnd, y), dot(toEnd, x)) + TURN) % TURN };
}

/** Null for a model that is not one curve. @type {(model: Model) => Track | null} */
export function trackOf(model) {
  const spline = asSpline(model);
  if (spline) {
    const [first, last] = [spline.knots[0], spline.knots[spline.knots.length - 1]];
    return (share) => splineAt(spline, first + share * (last - first));
  }
  switch (model.type) {
    case "line":
      return (share) => along(lift(model.start), minus(lift(model.end), lift(model.start)), share);
    case "circle": {
      const { frame, sweep } = arcOf(model);
      return (share) => onCircle(lift(model.center), frame, model.radius, share * sweep);
    }
    case "ellipse": {
      const x = lift(model.major_axis);
      const y = cross(model.normal ?? [0, 0, 1], x);
      const frame = [times(x, model.major_radius), times(y, model.minor_radius)];
      return (share) => onCircle(lift(model.center), frame, 1, share * TURN);
    }
    default:
      return null;
  }
}

/** A polyline, with its vertices at even shares. @type {(line: Vec[]) => Track} */
export const trackThrough = (line) => (share) => {
  const place = share * (line.length - 1);
  const i = Math.min(Math.floor(place), line.length - 2);
  return along(line[i], minus(line[i + 1], line[i]), place - i);
};

/** By golden section, within a step of a share. @type {(t: Track, p: Vec, share: number, step: number) => Vec} */
function refined(track, point, share, step) {
  let [low, high] = [Math.max(share - step, 0), Math.min(share + step, 1)];
  for (let i = 0; i < REFINEMENTS; i++) {
    const [a, b] = [0.382, 0.618].map((part) => low + part * (high - low));
    if (distance(track(a), point) < distance(track(b), point)) high = b;
    else low = a;
  }
  return track(low);
}

/** Both of the two nearest samples are refined, since a join has one on each side. @type {(tracks: Track[]) => (point: Vec) => Vec} */
export function nearestOn(tracks) {
  const steps = Math.max(8, Math.ceil(COARSE_SAMPLES / tracks.length));
  const samples = tracks.flatMap((track) =>
    spread([0, 1], steps).map((share) => ({ track, share, place: track(share) })),
  );
  return (point) => {
    let [first, second] = [0, 0];
    const gaps = samples.map(({ place }) => distance(place, point));
    gaps.forEach((gap, i) => {
      if (gap < gaps[first]) [first, second] = [i, first];
      else if (gap < gaps[second] || first === second) second = i;
    });
    const [a, b] = [first, second].map((i) =>
      refined(samples[i].track, point, samples[i].share, 1 / steps),
    );
    return distance(a, point) <= distance(b, point) ? a : b;
  };
}
