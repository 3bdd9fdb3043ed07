// DRSC in plain JavaScript on typed arrays: thick-restart Lanczos to a tolerance of 1e-2, then one start of ml-kmeans.
import { kmeans } from "ml-kmeans";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { compete, readRows, settings } from "../lib/contestant.js";

const { indptr, indices } = readRows();
const n = indptr.length - 1;

function scaledProduct(scale, x) {
  const [input, out] = [new Float32Array(n), new Float32Array(n)];
  for (let i = 0; i < n; i++) input[i] = scale[i] * x[i];
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let entry = indptr[i], end = indptr[i + 1]; entry < end; entry++) sum += input[indices[entry]];
    out[i] = scale[i] * sum;
  }
  return out;
}

function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += x[i] * y[i];
  return sum;
}

function addScaled(y, factor, x) {
  for (let i = 0; i < n; i++) y[i] += factor * x[i];
  return y;
}

function leading(scale, count) {
  const size = Math.min(n - 1, count + 20);
  const unit = (x) => addScaled(new Float32Array(n), 1 / Math.sqrt(dot(x, x)), x);
  let basis = [unit(new Float32Array(n).map((_, i) => Math.sin(i * i + 1)))];
  let projected = Matrix.zeros(size, size);
  for (;;) {
    let beta = 0;
    for (let j = basis.length - 1; j < size; j++) {
      const next = scaledProduct(scale, basis[j]);
      for (let i = j; i >= 0; i--) {
        const entry = dot(basis[i], next);
        addScaled(next, -entry, basis[i]);
        projected.set(i, j, entry).set(j, i, entry);
      }
      beta = Math.sqrt(dot(next, next));
      basis.push(unit(next));
    }
    const { realEigenvalues: values, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(projected, {
      assumeSymmetric: true,
    });
    const order = [...values.keys()].sort((a, b) => Math.abs(values[b]) - Math.abs(values[a])).slice(0, count + 6);
    const ritz = order.map((c) =>
      vectors.getColumn(c).reduce((y, factor, i) => addScaled(y, factor, basis[i]), new Float32Array(n)),
    );
    const wanted = order.slice(0, count);
    if (wanted.every((c) => Math.abs(beta * vectors.get(size - 1, c)) <= 1e-2 * Math.abs(values[c])))
      return wanted.map((c, i) => ({ value: values[c], vector: ritz[i] }));
    basis = [...ritz, basis[size]];
    projected = Matrix.diag(
      order.map((c) => values[c]),
      size,
      size,
    );
  }
}

await compete(() => {
  let scale = new Float32Array(n).fill(1);
  for (let level = 0; level < 2; level++) {
    const degrees = scaledProduct(scale, new Float32Array(n).fill(1));
    const tau = degrees.reduce((a, b) => a + b) / n;
    scale = scale.map((s, i) => s / Math.sqrt(degrees[i] + tau));
  }
  const pairs = leading(scale, settings.k + 1);
  const points = Array.from({ length: n }, (_, i) => {
    const row = pairs.map(({ value, vector }) => value * vector[i]);
    const length = Math.hypot(...row) || 1;
    return row.map((x) => x / length);
  });
  return { labels: kmeans(points, settings.k, { seed: 1 }).clusters };
});
