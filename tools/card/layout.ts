// The card's style sheet, and the largest font size at which the card fits on one page of A4 or Letter.
import { Html } from '../../src/util/html.ts';

/** All lengths are in points unless they say otherwise. */
const SMALLEST = 8.5;
const FONT_SIZES = [12, 11, 10.5, 10, 9.5, 9, SMALLEST];
/** Inside the margins: the width of A4, and the height of Letter. */
const PAGE = { width: 527, height: 735 };
/** The height of the title, and of the box with the login and the QR code. */
const HEAD_HEIGHT = 166;
/** What fits on a line of the box, and how many lines fit beside the code. */
const BOX = { characters: 50, lines: 4, lineHeight: 15 };

const LINE_HEIGHT = 1.25;
/** In ems, for DejaVu Sans, which is wider than other systems' fonts. */
const CHARACTER_WIDTH = { small: 0.52, capital: 0.72, asian: 1 };
const SPACE_AROUND: Record<string, number> = { h2: 1.2, p: 0.35, li: 0.25 };
/** The ems of each line that go to a list's indent, or stay empty because the next word does not fit. */
const LOST_PER_LINE = 4;

export function style(size: number): Html {
  return new Html(`
@page { margin: 10mm 12mm }
body { font: ${size}pt/${LINE_HEIGHT} system-ui, sans-serif; color: #000; background: #fff; max-width: 186mm; margin: auto;
  overflow-wrap: anywhere }
@media screen { body { padding: 4vw } }
h1 { font-size: 18pt; margin: 0 0 1.5mm }
h2 { font-size: 1.15em; margin: .65em 0 .3em; border-bottom: .3mm solid }
p, ol, ul { margin: .35em 0 }
ol, ul { padding-left: 1.9em }
li { margin: .25em 0 }
a { color: inherit; text-decoration: none; font-weight: bold }
code, dd { font-family: ui-monospace, "DejaVu Sans Mono", monospace; white-space: pre-wrap }
section { display: flex; flex-wrap: wrap; gap: 4mm; align-items: center; border: .5mm solid; padding: 2mm 4mm; margin: 3mm 0 }
dl { flex: 1 60mm; margin: 0 }
dt { font-size: 9pt }
dd { font-size: 11.5pt; font-weight: bold; margin: 0 0 1.5mm }
.blank { height: 8mm; border-bottom: .3mm solid }
.note { white-space: pre-line }
svg { flex: none; width: 36mm; height: 36mm }
footer { font-size: .85em; margin-top: 1em }
`);
}

function widthOf(text: string): number {
  const widths = [...text].map((character) => {
    if (character >= '\u2e80') return CHARACTER_WIDTH.asian;
    return /[\p{Lu}\d]|[^ -\u024f]/u.test(character) ? CHARACTER_WIDTH.capital : CHARACTER_WIDTH.small;
  });
  return widths.reduce((sum, width) => sum + width, 0);
}

/** Estimates the height of headings, paragraphs and list items that are not nested. */
function heightOf({ markup }: Html, size: number): number {
  let ems = 0;
  for (const [, tag = '', note, content = ''] of markup.matchAll(/<(h2|p|li)( class="note")?>(.*?)<\/\1>/gs)) {
    const text = content.replace(/<[^>]*>/g, '').replace(/&#\d+;/g, "'");
    for (const line of note ? text.split('\n') : [text]) {
      const lines = Math.ceil(widthOf(line.replace(/\s+/g, ' ')) / (PAGE.width / size - LOST_PER_LINE));
      ems += Math.max(lines, 1) * LINE_HEIGHT;
    }
    ems += SPACE_AROUND[tag] ?? 0;
  }
  return ems * size;
}

/** `boxed` are the texts beside the QR code, and `prose` is everything outside that box. */
export function chooseTypeSize(prose: Html, boxed: string[]): { size: number; fits: boolean } {
  const boxLines = boxed.reduce((sum, text) => sum + Math.ceil((text.length || 1) / BOX.characters), 0);
  const room = PAGE.height - HEAD_HEIGHT - Math.max(boxLines - BOX.lines, 0) * BOX.lineHeight;
  const size = FONT_SIZES.find((size) => heightOf(prose, size) <= room);
  return { size: size ?? SMALLEST, fits: size !== undefined };
}
