/** What a reader sees of a page, on one line. */
export const wordsOf = (markup) =>
  markup
    .replace(/<style>.*<\/style>|<[^>]*>/gs, '')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, ' ');
