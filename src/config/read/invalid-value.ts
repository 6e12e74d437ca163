/** Returned for a value that matches the schema but cannot be used. The default message is the option's `ifWrong`. */
export class InvalidValue {
  constructor(readonly message?: string) {}
}
