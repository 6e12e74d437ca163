// Step 2: each of ajv's findings becomes a mistake with a line and a remedy.
import type { ErrorObject } from 'ajv';
import { lookalikeIn } from '../../util/lookalikes.ts';
import { NAME_HINT } from '../constants.ts';
import type { ConfigNode } from '../document.ts';
import { type Normalised, refuse } from './normalise.ts';

/** What to say of a place that should hold options, and holds something else. */
export function notASection(node: ConfigNode, example = 'name'): string {
  const name = node.path.split('.').at(-1);
  const shape = name ? `\n  ${name}:\n    ${example}: …` : `\n  ${example}: …`;
  return `must be a section of options, not ${node.kind === 'list' ? 'a list' : 'one value'}. Write it as:${shape}`;
}

/** ntfy's apps show a topic as the end of an address, so that is where a missing one often is. */
function topicInAddress(section: ConfigNode): string | undefined {
  const option = section.at('url').text ? 'url' : 'host';
  const [, server, topic] = /^(https?:\/\/[^\s@?#]+)\/([\w-]+)\/*$/i.exec(section.at(option).text.trim()) ?? [];
  return topic && `is missing. Write the server and the topic apart:\n  ${option}: ${server}\n  topic: ${topic}`;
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
  // These come with another finding that says more.
  if (keyword === 'if' || propertyName !== undefined) return;
  const value = locate(root, instancePath);
  const { node, options } = value;
  if (keyword === 'additionalProperties') {
    const name: string = params.additionalProperty;
    node.at(name).fail(`is not an option. ${node.document.suggest(name, [...(options?.keys() ?? [])])}`);
  } else if (keyword === 'propertyNames') {
    const lookalike = lookalikeIn(params.propertyName);
    node
      .at(params.propertyName)
      .fail(`has an unusable name${lookalike ? `, with ${lookalike}` : ''}. Use ${NAME_HINT}.`);
  } else if (keyword === 'required') {
    const missing = options?.get(params.missingProperty) ?? value;
    const inAddress = params.missingProperty === 'topic' ? topicInAddress(node) : undefined;
    refuse(missing, inAddress ?? whatIsWrong(missing));
  } else {
    refuse(value, whatIsWrong(value));
  }
}
