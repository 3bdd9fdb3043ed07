// Every fit in the library, with data to run it on. The contract and browser suites go through this list, and a
// test fails if an exported function is in neither this nor NOT_FITS. It is also loaded by the browser.

const planted = (lib, nodes) => lib.simulateDcsbm({ nodes, k: 2, meanDegree: 14, mixing: 0.15, seed: 3 });
const withK = (lib, nodes) => ({
  data: planted(lib, nodes).graph,
  truth: planted(lib, nodes).labels,
  options: { k: 2 },
});

function described(lib, nodes, options) {
  const { data, truth } = withK(lib, nodes);
  const covariates = {
    x: Array.from(truth, (label, i) => label + ((i * 37) % 101) / 50),
    c: Array.from(truth, (label, i) => "ab"[i % 5 ? label : 1 - label]),
  };
  return { data, truth, options: { covariates, ...options } };
}

/** Each entry gives `{ data, options, truth }` at a size. `large` is a size at which threads start. */
export const FITS = {
  detect: { make: (lib, nodes) => ({ ...withK(lib, nodes), options: {} }), large: 40_000 },
  leiden: { make: (lib, nodes) => ({ ...withK(lib, nodes), options: { resolution: 0.7 } }), large: 40_000 },
  sbm: { make: (lib, nodes) => ({ ...withK(lib, nodes), options: {} }), large: 3000 },
  drsc: { make: withK, large: 40_000 },
  drscore: { make: withK, large: 40_000 },
  drslim: { make: withK, large: 40_000 },
  rsc: { make: withK, large: 40_000 },
  score: { make: withK, large: 40_000, accuracy: 0.6 },
  scorePlus: { make: withK, large: 40_000 },
  slim: { make: withK, large: 40_000 },
  occam: { make: withK, large: 40_000, accuracy: 0.6 },
  casc: { make: (lib, nodes) => described(lib, nodes, { k: 2 }), large: 20_000, accuracy: 0.75 },
  bcdc: { make: (lib, nodes) => described(lib, nodes, { degreeCorrected: true, sweeps: 60 }), large: 2000 },
  mcem: {
    make: (lib, nodes) => ({
      ...described(lib, nodes),
      options: { k: 2, covariates: { c: Array.from({ length: nodes }, (_, i) => i % 3) } },
    }),
    large: 3000,
    accuracy: 0.6,
  },
  pseudoLikelihood: {
    make: (lib, nodes) => ({ ...withK(lib, nodes), options: { k: 2, degreeCorrected: true } }),
    large: 40_000,
  },
  variationalEm: { make: (lib, nodes) => ({ ...withK(lib, nodes), options: { maxK: 3 } }), large: 8000 },
  bp: { make: (lib, nodes) => ({ ...withK(lib, nodes), options: { k: 2, degreeCorrected: true } }), large: 40_000 },
  ampBp: {
    make(lib, nodes) {
      const { graph, labels, features } = lib.simulateGlmSbm({ nodes, nodesPerFeature: nodes / 30, signal: 1.6 });
      return { data: graph, truth: labels, options: { features } };
    },
    large: 25_000,
  },
  regressNetworks: {
    make(lib, size) {
      const { networks, covariates, labels } = lib.simulateNetworks({
        design: "blocks",
        nodes: size / 10,
        subjects: 60,
        covariateCount: 2,
        probability: 0.6,
      });
      return { data: networks, truth: labels, options: { covariates, k: 3, rank: [2, 3], resamples: 2 } };
    },
    large: 800,
  },
  bsbm: {
    make: (lib, nodes) => ({ ...withK(lib, nodes), options: { degreeCorrected: true, sweeps: 60 } }),
    large: 2000,
  },
};

export const NOT_FITS =
  /^(simulate.*|.*Sync|useCore|Graph|BlockfitError|eigs|estimateK|misclassified|nmi|ami|ari|modularity|assign|predictNetwork|classify|ampBpThreshold|labelOverlap|weightOverlap|bic|descriptionLength|profile|compare|communities|communityOf|hierarchy|stability|predictLinks)$/;

/** A digest of every bit of a result. */
export function fingerprint(result) {
  const text = JSON.stringify(result, (_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value));
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return `${text.length}:${hash}`;
}
