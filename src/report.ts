export { type LineChart, lineChart } from "./report/charts.js";
export { communityColor } from "./report/palette.js";
