/** What detection sees of a file. */
export interface Glimpse {
  /** The first whole lines. */
  head: string;
  /** The ending of the file's name, in lower case and without .gz. */
  extension: string;
  /** The whole text, unless only the head has been decoded. */
  text?: string;
}
