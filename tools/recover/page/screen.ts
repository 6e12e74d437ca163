// Decides what the page says next.
import { inGroups } from '../../keys/share.ts';
import { reader } from './language.ts';
import type { Recovery } from './recovery.ts';

export interface Screen {
  title: string;
  lines: string[];
  /** The label and hint of the text box. It takes anything, whatever it asks for. */
  asksFor: 'anything' | 'key' | 'passphrase';
  /** Puts the button for files before the text box. */
  filesFirst?: boolean;
}

function describeSets({ sets }: Recovery): string[] {
  const lines = [...sets].map(([header, { progress }]) => {
    const start = inGroups(header.slice(0, 12)).replaceAll(' ', '\u00a0');
    return progress.count < progress.needed
      ? reader.text('recovery.sharesSoFar', { have: progress.count, needed: progress.needed, start })
      : reader.text('recovery.sharesDoNotFit', { start });
  });
  return sets.size > 1 ? [reader.text('recovery.sharesMixed'), ...lines] : lines;
}

function stillLocked({ locked }: Recovery): string[] {
  return locked.map(({ name }) => reader.text('recovery.stillLocked', { name }));
}

export function screenOf(recovery: Recovery): Screen {
  const { done, results, intermediate, intermediateIsKey, locked, sets, keys } = recovery;
  if (done) {
    const title = reader.text(results[0]?.files ? 'recovery.title.files' : 'recovery.title.secret');
    const unusedShares = sets.size > 0 ? [reader.text('recovery.unusedShares')] : [];
    const lines = [reader.text('recovery.saveNow'), ...unusedShares, ...stillLocked(recovery)];
    return { title, lines, asksFor: 'anything' };
  }

  const withPassphrase = locked.find(({ needs }) => needs === 'passphrase');
  if (withPassphrase) {
    const lines = [reader.text('recovery.needsPassphrase', { name: withPassphrase.name }), ...describeSets(recovery)];
    return { title: reader.text('recovery.title.passphrase'), lines, asksFor: 'passphrase' };
  }
  if (sets.size > 0) {
    const wasInside = intermediate && !intermediateIsKey ? [reader.text('recovery.shareInside')] : [];
    const lines = [...wasInside, ...describeSets(recovery), ...stillLocked(recovery), reader.text('recovery.keepOpen')];
    return { title: reader.text('recovery.title.anotherShare'), lines, asksFor: 'anything' };
  }
  const [file] = locked;
  if (file) {
    const noneFits = keys.size > 0 ? [reader.text('recovery.noKeyFits')] : [];
    const lines = [reader.text('recovery.needsKey', { name: file.name }), ...noneFits];
    return { title: reader.text('recovery.title.key'), lines, asksFor: 'key' };
  }
  if (keys.size > 0) {
    const lines = [reader.text(intermediateIsKey ? 'recovery.gaveKey' : 'recovery.keyNoted')];
    return { title: reader.text('recovery.title.encryptedFile'), lines, asksFor: 'anything', filesFirst: true };
  }
  return { title: reader.text('recovery.title.start'), lines: [reader.text('recovery.start')], asksFor: 'anything' };
}
