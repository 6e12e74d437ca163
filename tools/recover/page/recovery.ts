// Takes shares, keys, passphrases and encrypted files in any order, and opens all that they allow.
import { setHeader } from '../../keys/share.ts';
import { type NamedShare, RepeatedShare, ShareCollector } from '../../keys/shares.ts';
import { type AgeFile, decrypt } from './age-file.ts';
import { type Contents, explainUnknown, type Input, identify, isEmpty, readableText } from './identify.ts';
import { reader } from './language.ts';
import { describeOpened, type Opened } from './opened.ts';
import { Problem, problem } from './problem.ts';

const MAX_PASSPHRASE_BYTES = 1000;

export interface Source extends Input {
  /** Set for a file. What is decrypted from it is saved under this name. */
  saveAs?: string;
}

export interface LockedFile extends AgeFile, Source {
  /** The keys and passphrases that do not open it. */
  tried: Set<string>;
}

/** Phones add a space after a word and curl quotation marks, and systems compose accents differently. */
function passphraseSpellings(typed: string): string[] {
  const normalised = typed.trim().replace(/[‘’]/g, "'").replace(/[“”]/g, '"');
  return [normalised, typed, typed.replace(/\n+$/, ''), normalised.normalize('NFC'), normalised.normalize('NFD')];
}

/** The text, if it is one short line. */
async function asPassphrase(blob: Blob): Promise<string | undefined> {
  if (blob.size > MAX_PASSPHRASE_BYTES) return undefined;
  const text = readableText(new Uint8Array(await blob.arrayBuffer()));
  return text && /^.+$/.test(text.trim()) ? text : undefined;
}

/** True for an age key with nothing but comments around it, as against a letter that holds one. */
function isOnlyKey(text = ''): boolean {
  return /^(\s*AGE-SECRET-KEY-\S+)+\s*$/i.test(text.replace(/^#.*/gm, ''));
}

export class Recovery {
  /** What was opened and leads no further, the newest first. */
  readonly results: Opened[] = [];
  /** The last thing opened that does lead further: a share, an encrypted file or a key. */
  intermediate: Opened | undefined;
  /** Whether `intermediate` is an age key. It may be the secret itself, so it is shown until a file is given. */
  intermediateIsKey = false;
  /** True if the latest progress was a result. */
  done = false;
  readonly locked: LockedFile[] = [];
  /** The sets that still lack shares, by their header. A secret may itself be a share of another set. */
  readonly sets = new Map<string, ShareCollector>();
  readonly keys = new Set<string>();
  /** Texts that might open a file with a passphrase: the last unrecognised entry, and short results. */
  private typedPassphrase: string[] = [];
  private readonly knownPassphrases: string[] = [];
  /** The headers of combined sets, and the fingerprints of the files that were taken. */
  private readonly seen = new Set<string>();

  // These three describe the current call of `add`.
  private problems: Problem[] = [];
  /** Shown only if nothing else happened, since a text is sent again whole after a typo in it is corrected. */
  private remarks: Problem[] = [];
  private progressed = false;

  constructor(private readonly onProgress: (fraction: number) => void) {}

  /** Returns what is wrong with the sources. Whatever else they hold is used. */
  async add(sources: Source[]): Promise<string[]> {
    [this.problems, this.remarks, this.progressed] = [[], [], false];
    for (const source of sources) await this.takeSource(source);
    while ((await this.combineAny()) || (await this.decryptAny()));
    const shown = this.progressed || this.problems.length > 0 ? this.problems : this.remarks;
    return [...new Set(shown.map(({ message }) => message))];
  }

  private waitsFor(secret: AgeFile['needs']): boolean {
    return this.locked.some(({ needs }) => needs === secret);
  }

  private async takeSource(source: Source): Promise<void> {
    const contents = await identify(source);
    this.take(contents, source);
    if (!isEmpty(contents)) return;
    const passphrase = await asPassphrase(source.blob);
    if (passphrase) this.typedPassphrase = passphraseSpellings(passphrase);
    if (passphrase && this.waitsFor('passphrase')) this.remarks.push(problem('recovery.wrongPassphrase'));
    else this.problems.push(await explainUnknown(source));
  }

  private take({ ageFiles, shares, keys, problems }: Contents, source: Source): void {
    this.problems.push(...problems);
    for (const file of ageFiles) this.takeFile({ ...source, ...file, tried: new Set() });
    for (const share of shares) this.takeShare(share);
    if (keys.length === 0) return;
    for (const key of keys) this.keys.add(key);
    if (this.waitsFor('key')) this.remarks.push(problem('recovery.wrongKey'));
    else this.needsMore();
  }

  private needsMore(): void {
    [this.progressed, this.done] = [true, false];
  }

  private takeFile(file: LockedFile): void {
    if (this.seen.has(file.fingerprint)) {
      this.remarks.push(problem('recovery.repeatedFile'));
      return;
    }
    this.seen.add(file.fingerprint);
    this.locked.unshift(file);
    this.needsMore();
  }

  private takeShare(share: NamedShare): void {
    const header = setHeader(share);
    if (this.seen.has(header)) {
      this.remarks.push(problem('recovery.spareShare', { number: share.number }));
      return;
    }
    const set = this.sets.get(header) ?? new ShareCollector();
    this.sets.set(header, set);
    try {
      set.add(share);
      this.needsMore();
    } catch (error) {
      if (!(error instanceof RepeatedShare)) throw error;
      this.remarks.push(problem('recovery.repeatedShare', { number: share.number }));
    }
  }

  private async takeOpened(blob: Blob, name: string, saveAs?: string): Promise<void> {
    const opened = await describeOpened(blob, saveAs ?? reader.text('recovery.defaultFilename'));
    const contents = await identify({ name, blob }, { textOnly: true });
    const isKey = contents.keys.length > 0 && isOnlyKey(opened.text);
    const leadsOn = isKey || contents.ageFiles.length + contents.shares.length > 0;
    this.take(contents, { name, blob });
    if (leadsOn) {
      [this.intermediate, this.intermediateIsKey] = [opened, isKey];
      this.needsMore();
      return;
    }
    const passphrase = await asPassphrase(blob);
    if (passphrase) this.knownPassphrases.push(...passphraseSpellings(passphrase));
    this.results.unshift(opened);
    [this.progressed, this.done] = [true, true];
  }

  private async combineAny(): Promise<boolean> {
    for (const [header, set] of this.sets) {
      const recovered = await set.recover();
      if (!recovered) continue;
      this.sets.delete(header);
      this.seen.add(header);
      await this.takeOpened(new Blob([recovered.secret.slice()]), reader.text('recovery.nameOfCombined'));
      return true;
    }
    return false;
  }

  private async decryptAny(): Promise<boolean> {
    for (const file of this.locked) {
      const candidates =
        file.needs === 'key' ? this.keys : new Set([...this.typedPassphrase, ...this.knownPassphrases]);
      const untried = [...candidates].filter((secret) => !file.tried.has(secret));
      if (untried.length === 0) continue;
      for (const secret of untried) file.tried.add(secret);
      const outcome = await decrypt(file, untried, this.onProgress).catch((error: unknown) => {
        if (error instanceof Problem) return error;
        throw error;
      });
      if (!outcome) continue;

      this.locked.splice(this.locked.indexOf(file), 1);
      if (outcome instanceof Problem) {
        // An undamaged copy may follow.
        this.seen.delete(file.fingerprint);
        this.problems.push(outcome);
      } else await this.takeOpened(outcome, reader.text('recovery.nameOfDecrypted'), file.saveAs);
      return true;
    }
    return false;
  }
}
