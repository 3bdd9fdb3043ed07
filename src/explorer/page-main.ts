// The script of an interactive report.
import type { ExplorerData } from "../report/explorer-data.js";
import { unpack } from "../report/explorer-packing.js";
import { mount } from "./mount.js";

const [place, packed] = ["explorer", "explorer-data"].map((id) => document.getElementById(id));
if (place && packed)
  mount(place, unpack<ExplorerData>(packed.textContent ?? "")).then(() => document.getElementById("still")?.remove());
