// From a sheet as it looks to a plain table: merged cells, headers of two rows, and NodeXL's template.
import { namedEnds } from "./formats/edge-columns.js";
import { MAX_SHEET_CELLS } from "./limits.js";
import { NODE_ID_NAMES } from "./node-table.js";
import { type Sheet, SheetText } from "./sheets.js";
import type { Source } from "./source.js";
import { findColumn } from "./table.js";

/** Rows of cells, with holes where they are empty. */
export type Grid = string[][];

/** Merged cells, from 0 and inclusive. */
export interface Block {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

export function checkExtent(source: Source, rows: number, columns: number): void {
  if (rows * columns > MAX_SHEET_CELLS)
    throw source.error(
      `A sheet spans ${rows} rows and ${columns} columns, but the limit is ${MAX_SHEET_CELLS} cells. Delete its stray cells.`,
      undefined,
      "too-large",
    );
}

const isTableRow = (cells: readonly string[] = []): boolean => cells.filter(Boolean).length > 1;

/** A merged value belongs to every cell that it covers. A title or a heading across columns is still one cell. */
function fillMerges(source: Source, grid: Grid, width: number, merges: readonly Block[]): void {
  const inTable = Array.from(grid, (cells) => isTableRow(cells));
  const first = inTable.indexOf(true);
  if (first < 0) return;
  const names = Array.from(grid[first], (cell) => cell ?? "");
  const isHeader = namedEnds(names) !== undefined || findColumn(names, NODE_ID_NAMES) >= 0;
  let headerEnd = first;
  let covered = 0;
  for (const { top, left, bottom, right } of merges) {
    const value = grid[top]?.[left];
    if (!value || top < first || !(bottom >= top && right >= left) || (right > left && !inTable[top])) continue;
    const lastRow = Math.min(bottom, grid.length - 1);
    const lastColumn = top === first ? left : Math.min(right, width - 1);
    covered += (lastRow - top + 1) * (lastColumn - left + 1);
    if (covered > grid.length * width) throw source.error("The workbook is damaged: its merged cells overlap.");
    if (top === first && isHeader) headerEnd = Math.max(headerEnd, lastRow);
    for (let row = top; row <= lastRow; row++) {
      grid[row] ??= [];
      for (let column = left; column <= lastColumn; column++) grid[row][column] = value;
    }
  }
  // A header that is several rows high is its lowest row, with the names from above where that has none.
  for (let row = first; row < headerEnd; row++) {
    grid[row + 1] = Object.assign(grid[row], grid[row + 1]);
    grid[row] = [];
  }
}

/** NodeXL heads groups of columns in a row above their names, and keeps row numbers of its own under "Do Not Edit". */
function tidyNodeXl(grid: Grid, width: number): Sheet["layout"] {
  const [groups = [], names = []] = grid;
  const hasEdges = names[0] === "Vertex 1" && names[1] === "Vertex 2";
  if (groups[0] || !(hasEdges || names[0] === "Vertex")) return undefined;
  grid[0] = [];
  let group = "";
  for (let column = hasEdges ? 2 : 1; column < width; column++) {
    group = groups[column] ?? group;
    const isBookkeeping = group === "Do Not Edit" && ["ID", "Dynamic Filter"].includes(names[column]);
    if (isBookkeeping || !grid.some((cells, row) => row > 1 && cells[column]))
      for (const cells of grid) if (cells?.[column]) cells[column] = "";
  }
  // The template has a sheet of vertices whether or not anyone filled it in.
  if (!hasEdges && !grid.some((cells, row) => row > 1 && cells[0])) grid.length = 0;
  return hasEdges ? { header: true, source: names[0], target: names[1] } : { header: true };
}

export function sheetOf(source: Source, name: string, grid: Grid, width: number, merges: readonly Block[]): Sheet {
  const layout = tidyNodeXl(grid, width);
  if (merges.length > 0) fillMerges(source, grid, width, merges);
  const text = new SheetText(source);
  for (const cells of grid) text.add(cells ? Array.from({ length: width }, (_, column) => cells[column] ?? "") : []);
  return { name, text: text.toString(), layout };
}
