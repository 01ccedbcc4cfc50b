// The core's binary, spelt for builds that users serve with gzip.

/**
 * Base64 hides repeats from gzip, which costs the core a quarter of its size. This spells its 93 commonest bytes with one
 * printable character each, and the others with two.
 */
function respell(base64) {
  const bytes = Buffer.from(base64, 'base64');
  const counts = new Array(256).fill(0);
  for (const byte of bytes) counts[byte]++;
  const byRank = Array.from(counts.keys()).sort((a, b) => counts[b] - counts[a]);
  const spellings = Array.from(counts.keys(), (byte) => {
    const [page, place] = [Math.floor(byRank.indexOf(byte) / 93), byRank.indexOf(byte) % 93];
    return ['', '}', '~'][page] + String.fromCharCode(32 + place);
  });
  return [Buffer.from(byRank).toString('base64'), Array.from(bytes, (byte) => spellings[byte]).join('')];
}

/** The inverse of `respell`. Its text goes into the file. */
function toBase64([ranking, text]) {
  const byRank = atob(ranking);
  let bytes = '';
  for (let i = 0; i < text.length; i++) {
    const page = text.charCodeAt(i) > 124 ? text.charCodeAt(i++) - 124 : 0;
    bytes += byRank[93 * page + text.charCodeAt(i) - 32];
  }
  return btoa(bytes);
}

/** An expression whose value is `base64`. */
export const respelled = (base64) => `(${toBase64})(${JSON.stringify(respell(base64))})`;
