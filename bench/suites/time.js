// Communities over time, beside leidenalg, on groups whose members drift.
import { ami } from "blockfit";
import { randomLcg } from "d3-random";
import { contest, javascript, python } from "../lib/contest.js";
import { duration, printTable, times } from "../lib/table.js";

const [GROUP_SIZE, MEAN_DEGREE, MIXING, SWITCHING] = [100, 8, 0.3, 0.01];

function drifting(nodes, sliceCount) {
  const random = randomLcg(0.5);
  const below = (limit) => Math.floor(random() * limit);
  const k = nodes / GROUP_SIZE;
  let groups = Array.from({ length: nodes }, (_, node) => node % k);
  const [truth, edges] = [[], []];
  for (let slice = 0; slice < sliceCount; slice++) {
    groups = groups.map((group) => (random() < SWITCHING ? below(k) : group));
    truth.push(groups);
    const members = Array.from({ length: k }, () => []);
    for (const [node, group] of groups.entries()) members[group].push(node);
    const pairs = new Set();
    while (pairs.size < (nodes * MEAN_DEGREE) / 2) {
      const source = below(nodes);
      const own = members[groups[source]];
      const target = random() < MIXING ? below(nodes) : own[below(own.length)];
      if (source !== target) pairs.add(Math.min(source, target) * nodes + Math.max(source, target));
    }
    for (const pair of pairs) edges.push([Math.floor(pair / nodes), pair % nodes, slice]);
  }
  const [sources, targets, slices] = [0, 1, 2].map((field) => Int32Array.from(edges, (edge) => edge[field]));
  return { truth: truth.flat(), arrays: { sources, targets, slices } };
}

async function race(nodes, sliceCount, withPeer) {
  const { truth, arrays } = drifting(nodes, sliceCount);
  const ours = ["detect", "leiden"].map((method) => javascript(method, "slices", { method }));
  const peer = withPeer && python("leidenalg", "leidenalg_slices", ["leidenalg"], { repeats: 1 });
  const results = await contest([...ours, peer], arrays, { nodes, repeats: 3 });
  // Only our labels say which nodes have no edge in a slice.
  const active = (_, step) => results[0].labels[step] >= 0;
  return results.map(({ name, seconds, megabytes, labels }) => [
    arrays.slices.length,
    sliceCount,
    name,
    duration(seconds),
    results[2] ? times(results[2].seconds / seconds) : "",
    `${Math.round(megabytes)} MB`,
    ami(truth.filter(active), labels.filter(active)).toFixed(3),
  ]);
}

export default async function overTime({ quick }) {
  const rows = [...(await race(500, 10, true)), ...(await race(1000, 25, true))];
  // leidenalg's time and memory grow with the square of the slices.
  if (!quick) for (const sliceCount of [25, 50, 100]) rows.push(...(await race(2500, sliceCount, false)));
  printTable("Drifting groups", ["edges", "slices", "", "time", "against leidenalg", "peak memory", "AMI"], rows);
}
