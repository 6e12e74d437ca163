// The way from what a person was given to the secret. It knows nothing of the page.

import { Failure } from '../../../src/util/errors.ts';
import { findShares } from '../../keys/find-shares.ts';
import { findIdentities } from '../../keys/identities.ts';
import { InvalidShare, setHeader } from '../../keys/share.ts';
import { type NamedShare, RepeatedShare, ShareCollector } from '../../keys/shares.ts';
import { asText } from '../../keys/wrapping.ts';
import { type AgeFile, findAgeFiles, openAgeFile, WITH_AGE } from './age-file.ts';

export interface Input {
  /** For messages: a file's name, or words such as "What you pasted". */
  name: string;
  bytes: Uint8Array;
}

export interface LockedFile extends AgeFile {
  name: string;
}

function sharesIn({ name, bytes }: Input): (NamedShare | Failure)[] {
  return findShares(asText(bytes), name).filter(
    (found) => !(found instanceof InvalidShare && found.problem.code === 'not_a_share'),
  );
}

function holdsKey({ bytes }: Input): boolean {
  return /AGE-SECRET-KEY-(PQ-)?1/i.test(asText(bytes));
}

function isUsable(found: unknown): boolean {
  return !(found instanceof Failure);
}

export class Recovery {
  /** What was last combined or decrypted. */
  opened: Uint8Array | undefined;
  /** `opened` leads nowhere further: it is the secret. */
  done = false;
  /** The first is the one to ask about. */
  readonly locked: LockedFile[] = [];
  /** The splits that still lack shares. A secret may itself be a share of another split. */
  readonly sets = new Map<string, ShareCollector>();
  readonly keys: string[] = [];
  private problems: string[] = [];
  private repeats: string[] = [];

  /** Takes shares, encrypted files and keys, in any order. Returns what is wrong with them. */
  add(inputs: Input[]): Promise<string[]> {
    return this.step(async () => {
      for (const input of inputs) await this.attempt(() => this.take(input));
    });
  }

  /** Takes the key for the first locked file. Returns what is wrong with it. */
  addKey(input: Input): Promise<string[]> {
    return this.step(async () => {
      const [inner] = findAgeFiles(input.bytes);
      if (inner && !(inner instanceof Failure) && inner.needs === 'passphrase') {
        this.locked.unshift({ ...inner, name: input.name });
        return;
      }
      this.takeKeys(input);
      await this.openFirst('That key does not open this. It was encrypted to a different key.');
    });
  }

  /** Takes the passphrase for the first locked file. Returns what is wrong with it. */
  addPassphrase(typed: string): Promise<string[]> {
    return this.step(async () => {
      // Phones add a space after a word, and curl quotation marks.
      const tidied = typed.trim().replace(/[‘’]/g, "'").replace(/[“”]/g, '"');
      await this.openFirst('That passphrase does not open this. Check capital letters and spaces.', [typed, tidied]);
    });
  }

  /** Does the work, and then all that has become possible. */
  private async step(work: () => void | Promise<void>): Promise<string[]> {
    [this.problems, this.repeats] = [[], []];
    const before = this.shareCount;
    await this.attempt(work);
    await this.attempt(async () => {
      while (!this.done && ((await this.combineAny()) || (await this.openAny())));
    });
    // A text is sent again after a typo is mended, so a repeated share matters only where nothing else happened.
    const stuck = !this.done && this.problems.length === 0 && this.shareCount === before;
    return stuck ? this.repeats : this.problems;
  }

  /** A Failure is noted and passed over, since the rest may do. */
  private async attempt(work: () => void | Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.problems.push(error.message);
    }
  }

  private get shareCount(): number {
    return [...this.sets.values()].reduce((sum, set) => sum + set.progress.count, 0);
  }

  private take(input: Input): void {
    const [files, shares] = [findAgeFiles(input.bytes), sharesIn(input)];
    for (const found of [...files, ...shares]) {
      if (found instanceof Failure) this.problems.push(found.message);
      else if ('needs' in found) this.lock({ ...found, name: input.name });
      else this.takeShare(found);
    }
    if (holdsKey(input)) this.takeKeys(input);
    else if (files.length + shares.length === 0) {
      this.problems.push(
        `${input.name} is not a share, and is not encrypted. A share begins with EAS1, and encrypted text with ` +
          '-----BEGIN AGE. If yours has neither, it may be the secret already.',
      );
    }
  }

  private lock(file: LockedFile): void {
    const same = ({ bytes }: LockedFile): boolean =>
      bytes.length === file.bytes.length && bytes.every((byte, i) => byte === file.bytes[i]);
    if (!this.locked.some(same)) this.locked.push(file);
  }

  private takeShare(share: NamedShare): void {
    const set = this.sets.get(setHeader(share)) ?? new ShareCollector();
    this.sets.set(setHeader(share), set);
    try {
      set.add(share);
    } catch (error) {
      if (!(error instanceof RepeatedShare)) throw error;
      this.repeats.push(`You have added share ${share.number} already. Add a different one.`);
    }
  }

  private takeKeys({ name, bytes }: Input): void {
    this.keys.push(...findIdentities(asText(bytes), name, WITH_AGE));
  }

  /** A result that holds a share, an encrypted file or an awaited key leads on. Any other is the secret. */
  private arrive(input: Input): void {
    this.opened = input.bytes;
    const [files, shares] = [findAgeFiles(input.bytes), sharesIn(input)];
    const awaited = holdsKey(input) && this.locked.some(({ needs }) => needs === 'key');
    this.done = !awaited && ![...files, ...shares].some(isUsable);
    if (awaited || files.length + shares.length > 0) this.take(input);
  }

  private async combineAny(): Promise<boolean> {
    for (const [header, set] of this.sets) {
      const recovered = await set.recover();
      if (!recovered) continue;
      this.sets.delete(header);
      this.arrive({ name: 'The result of the shares', bytes: recovered.secret });
      return true;
    }
    return false;
  }

  /** Tries the keys that were given before: each share may be encrypted to the same one. */
  private async openAny(): Promise<boolean> {
    for (const file of this.locked) {
      if (file.needs === 'key' && (await this.open(file, this.keys))) return true;
    }
    return false;
  }

  private async openFirst(refusal: string, passphrases: string[] = []): Promise<void> {
    const [file] = this.locked;
    if (file && !(await this.open(file, file.needs === 'key' ? this.keys : passphrases))) throw new Failure(refusal);
  }

  private async open(file: LockedFile, secrets: string[]): Promise<boolean> {
    const forget = (): void => void this.locked.splice(this.locked.indexOf(file), 1);
    const bytes = await openAgeFile(file, [...new Set(secrets)]).catch((error: unknown) => {
      forget();
      throw error;
    });
    if (!bytes) return false;
    forget();
    this.arrive({ name: 'The text that was inside', bytes });
    return true;
  }
}
