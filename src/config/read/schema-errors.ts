// Step 2 of reading a section: turn each of ajv's errors into a message that says how to fix it.
import type { ErrorObject } from 'ajv';
import { lookalikeIn } from '../../util/lookalikes.ts';
import { NAME_HINT } from '../constants.ts';
import type { ConfigNode } from '../document.ts';
import { type Normalised, refuse } from './normalise.ts';

/** The error for a node that should hold options, but holds a value or a list. */
export function notASection(node: ConfigNode, example = 'name'): string {
  const name = node.redactedPath.split('.').at(-1);
  const shape = name ? `\n  ${name}:\n    ${example}: …` : `\n  ${example}: …`;
  return `must be a section of options, not ${node.kind === 'list' ? 'a list' : 'one value'}. Write it as:${shape}`;
}

/** ntfy's apps show a topic as the end of a URL, so people often leave it there. */
function topicInUrl(section: ConfigNode): string | undefined {
  const option = section.at('url').text ? 'url' : 'host';
  if (!/^https?:\/\/[^\s@?#]+\/[\w-]+\/*$/i.test(section.at(option).text.trim())) return undefined;
  const example = `\n  ${option}: https://ntfy.example.org\n  topic: my-topic`;
  return `is missing. Move the topic from the end of ${option} to a line of its own, as in:${example}`;
}

/** Explains an entry that is none of a section's `options`. */
function unknownOption(section: ConfigNode, name: string, options: string[]): string {
  const [, start = ''] = /^(\w+)[\s:=]/.exec(name) ?? [];
  if (options.includes(start)) return `is not an option. Write ${start} with a colon and a space before its value.`;
  const hint = section.document.suggest(name, options);
  if (!section.at(name).value?.lacksColon) return `is not an option. ${hint}`;
  return `is not an option, and has no value. If it is the rest of a value with a comma, put that in quotes. ${hint}`;
}

export function whatIsWrong({ node, schema }: Normalised): string {
  const { kind, ifWrong = 'is not valid.', ifMissing = 'Add it.' } = schema['x-reader'];
  if (node.kind === 'absent') return `is missing. ${ifMissing}`;
  if (kind === 'section' || kind === 'named') {
    const options = Object.entries(schema.properties ?? {});
    const example = options.find(([, option]) => !option['x-reader'].optional) ?? options[0];
    return notASection(node, example?.[0]);
  }
  if (kind === 'sections' || node.kind === 'text') return ifWrong;
  if (node.entries().has('') && node.entries().size === 1)
    return 'looks like {{ a variable }}, and variables are not expanded. Write the value itself.';
  return `must be one value, not a ${node.kind}. If it is text, put it in quotes.`;
}

/** The value at a JSON Pointer. */
function locate(root: Normalised, pointer: string): Normalised {
  const steps = pointer.split('/').slice(1);
  return steps.reduce((value, step) => {
    const name = step.replaceAll('~1', '/').replaceAll('~0', '~');
    return value.options?.get(name) ?? value.items?.[Number(name)] ?? value;
  }, root);
}

export function reportSchemaError(
  root: Normalised,
  { keyword, instancePath, params, propertyName }: ErrorObject,
): void {
  // These come with another error that is more specific.
  if (keyword === 'if' || propertyName !== undefined) return;
  const value = locate(root, instancePath);
  const { node, options } = value;
  if (keyword === 'additionalProperties') {
    const name: string = params.additionalProperty;
    node.at(name).fail(unknownOption(node, name, [...(options?.keys() ?? [])]));
  } else if (keyword === 'propertyNames') {
    const lookalike = lookalikeIn(params.propertyName);
    node
      .at(params.propertyName)
      .fail(`has an invalid name${lookalike ? `, with ${lookalike}` : ''}. Use ${NAME_HINT}.`);
  } else if (keyword === 'required') {
    const missing = options?.get(params.missingProperty) ?? value;
    const inUrl = params.missingProperty === 'topic' ? topicInUrl(node) : undefined;
    refuse(missing, inUrl ?? whatIsWrong(missing));
  } else {
    refuse(value, whatIsWrong(value));
  }
}
