// Which legacy code page a text is in. A wrong guess garbles names, so doubt gives no guess at all.

const WESTERN = "windows-1252";
const LATIN = /^(ASCII|UTF|ISO-8859-[129]$|windows-125[02478]$)/i;
/** On chardet's scale of 100. Text that merely decodes gets about 10. */
const LEAST_CONFIDENCE = 20;
const LEAST_LEAD = 1.4;
/** Bytes past ASCII, in distinct words. */
const LEAST_EVIDENCE = 24;
const MOST_ODD_WORDS = 0.1;

const SYMBOL = /[^\0-\x7f\p{L}\p{M}\p{P}\p{Z}\p{Sc}°®©™]|[§¶†‡‰‚‹ƒªµ\uff61-\uff9f]|\p{sc=Latin}“/u;
const MIXED =
  /[a-z][\u0370-\u06ff]|[\u0370-\u06ff][a-z]|\p{sc=Han}[\p{sc=Hangul}\u0370-\u04ff]|[\p{sc=Hangul}\u0370-\u04ff]\p{sc=Han}/u;
const CAPITAL_INSIDE = /[^\P{Ll}a-z][^\P{Lu}A-Z]/u;

/** The share of words past ASCII that look as the wrong code page leaves them. */
function oddShare(encoding: string, sample: Uint8Array): number {
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(sample, { stream: true });
    const words = text.split(" ").filter((word) => /[^\0-\x7f]/.test(word));
    return words.filter((word) => [SYMBOL, MIXED, CAPITAL_INSIDE].some((odd) => odd.test(word))).length / words.length;
  } catch {
    return 1;
  }
}

/** Each word that has a byte past ASCII, once and as Latin-1, since an edge list repeats its names. */
function distinctWords(bytes: Uint8Array): string[] {
  const first = bytes.findIndex((byte) => byte > 127);
  const head = Array.from(bytes.subarray(Math.max(0, first - 20), first + 65536), (byte) => String.fromCharCode(byte));
  return [...new Set(head.join("").split(/[^@-\xff]+/))].filter((word) => /[\x80-\xff]/.test(word));
}

export async function likeliestCodePage(bytes: Uint8Array): Promise<string | undefined> {
  const words = distinctWords(bytes);
  const sample = Uint8Array.from(words.join(" "), (character) => character.charCodeAt(0));
  // A Western word has at most a few accents in a row, and plain letters beside them.
  const foreign = words.filter((word) => /[\x80-\xff]{4}|^[\x80-\xff]{3,}$/.test(word)).length > words.length / 4;
  const isWestern = !foreign && words.some((word) => /[a-z]/i.test(word) || word.length === 1);
  if (isWestern && oddShare(WESTERN, sample) <= 3 * MOST_ODD_WORDS) return WESTERN;

  const [best, second] = (await import("chardet")).default
    .analyse(sample)
    .filter(({ name }) => !LATIN.test(name) && oddShare(name, sample) <= MOST_ODD_WORDS);
  const sure =
    best?.confidence >= Math.max(LEAST_CONFIDENCE, LEAST_LEAD * (second?.confidence ?? 0)) &&
    sample.filter((byte) => byte > 127).length >= LEAST_EVIDENCE;
  // Central European letters, and signs such as ±, are odd in windows-1252 too, but stand alone among plain letters.
  if (!sure) return isWestern && words.every((word) => /^.$|[a-z]{2}/.test(word)) ? WESTERN : undefined;
  // The two Greek pages differ in one letter, which chardet overlooks.
  return best.name === "ISO-8859-7" && sample.includes(0xa2) && !sample.includes(0xb6) ? "windows-1253" : best.name;
}
