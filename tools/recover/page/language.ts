// Chooses the page's language: the one that it was written with, else the browser's, else English.
import type { Catalogue } from '../../../src/languages/catalogue.ts';
import { Reader } from '../../../src/languages/reader.ts';

/** The build defines this, with only the entries that the page uses. */
declare const CATALOGUES: { en: Catalogue } & Record<string, Catalogue>;

const preferred = [document.documentElement.dataset.language ?? '', ...navigator.languages];
const codes = preferred.map((tag) => tag.toLowerCase().replace(/-.*/, ''));
const language = codes.find((code) => Object.hasOwn(CATALOGUES, code)) ?? 'en';

export const reader = new Reader({ ...CATALOGUES.en, ...CATALOGUES[language] });
