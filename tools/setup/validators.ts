// Validates the answer to a question with the same rules as the config reader.
import { mainSchema } from '#generated/config-schema.cjs';
import { ConfigDocument } from '../../src/config/document.ts';
import type { CompiledSchema } from '../../src/config/read/schema-node.ts';
import { readSection } from '../../src/config/read/section.ts';

type Check = (answer: string) => string | undefined;

/** Checks a value for the option at `path` of the schema. */
export function checkOption(schema: CompiledSchema<unknown>, ...path: string[]): Check {
  const option = path.join('.');
  return (answer) => {
    if (answer === '') return 'It is empty. Give it a value.';
    const section = path.reduceRight<unknown>((inner, name) => ({ [name]: inner }), answer);
    const document = new ConfigDocument('', JSON.stringify(section));
    readSection(document.root, schema);
    const error = document.errors.find((one) => one.option === option);
    return error && `It ${error.detail}`;
  };
}

export const checkBaseUrl: Check = checkOption(mainSchema, 'server', 'public_url');
export const checkDuration: Check = checkOption(mainSchema, 'keys', 'any', 'open_for');
export const checkTimezone: Check = checkOption(mainSchema, 'timezone');

export function checkCount(most: number): Check {
  return (answer) => {
    const usable = /^\d+$/.test(answer.trim()) && Number(answer) >= 1 && Number(answer) <= most;
    return usable ? undefined : `It must be a whole number from 1 to ${most}.`;
  };
}
