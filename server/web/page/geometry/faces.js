// A mesh's faces: gathered for drawing, and found under the pointer.
import { dot } from "./vector.js";

/**
 * The triangles of each group of faces. No two faces share a vertex, so creases stay sharp.
 * @type {(mesh: Mesh, groupOf: (face: number) => string) => Map<string, {vertices: Vec[], corners: number[]}>}
 */
export function groupedFaces({ vertices, triangles, faces }, groupOf) {
  const groups = new Map();
  /** @type {Map<number, number>} */
  const renumbered = new Map();
  triangles.forEach((triangle, i) => {
    const name = groupOf(faces[i]);
    const group = groups.get(name) ?? groups.set(name, { vertices: [], corners: [] }).get(name);
    if (faces[i] !== faces[i - 1]) renumbered.clear();
    for (const corner of triangle) {
      if (!renumbered.has(corner))
        renumbered.set(corner, group.vertices.push(vertices[corner]) - 1);
      group.corners.push(renumbered.get(corner));
    }
  });
  return groups;
}

/**
 * The nearest face that covers a pixel.
 * @type {(mesh: Mesh, project: (point: Vec) => number[], toward: Vec, at: number[]) => number | undefined}
 */
export function faceAt({ vertices, triangles, faces }, project, toward, at) {
  const pixels = vertices.map(project).map(([x, y]) => [x - at[0], y - at[1]]);
  let [found, nearest] = [-1, -Infinity];
  triangles.forEach((corners, i) => {
    const areas = corners.map((_, k) => {
      const [a, b] = [pixels[corners[(k + 1) % 3]], pixels[corners[(k + 2) % 3]]];
      return a[0] * b[1] - a[1] * b[0];
    });
    const whole = areas[0] + areas[1] + areas[2];
    if (!areas.every((area) => area / whole >= 0)) return;
    const depth =
      dot(
        areas,
        corners.map((corner) => dot(vertices[corner], toward)),
      ) / whole;
    if (depth > nearest) [found, nearest] = [i, depth];
  });
  return faces[found];
}
