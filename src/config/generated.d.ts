// Written by tools/build/generate-config-schema.ts.
declare module '#generated/config-schema.cjs' {
  type CompiledSchema<T> = import('./read/schema-node.ts').CompiledSchema<T>;
  type CommonOptions = import('./backends/common.ts').CommonOptions;

  export const mainSchema: CompiledSchema<import('./schema.ts').MainOptions>;
  /** By the name of the type. */
  export const backendSchemas: ReadonlyMap<string, CompiledSchema<CommonOptions>>;
}
