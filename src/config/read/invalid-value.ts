/** A value that has the right form, and still cannot be used. Without a message, the option's `ifWrong` is said. */
export class InvalidValue {
  constructor(readonly message?: string) {}
}
