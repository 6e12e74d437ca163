import type { Config } from './load.ts';

/** What holders are shown for these backends. One without a label is shown by its name and type. */
export function labelsOf(names: string[], { backends }: Pick<Config, 'backends'>): string[] {
  const labels = names.map((name) => {
    const backend = backends.get(name);
    if (!backend) return name;
    return backend.label === name ? `${name} (${backend.type})` : backend.label;
  });
  return [...new Set(labels)];
}
