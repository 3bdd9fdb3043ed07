/** The part of a file from which its format is recognised. */
export interface FilePreview {
  /** The first whole lines. */
  head: string;
  /** The ending of the file's name, in lower case and without .gz. */
  extension: string;
  /** The whole text, unless only the head has been decoded. */
  text?: string;
}
