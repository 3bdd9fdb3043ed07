export { type LineChart, lineChart } from "./report/charts.js";
export { adjacencySvg, embeddingSvg, spectrumSvg } from "./report/common-figures.js";
export type { Figure } from "./report/figure.js";
export { type ReportOptions, reportFigures, reportHtml } from "./report/page.js";
export { communityColor } from "./report/palette.js";
