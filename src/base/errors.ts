/** The user's input or usage is at fault. The command line prints the message alone and exits with 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The error for a name that is not among `choices`. The message lists the valid ones. */
export function unknownChoice(what: string, found: string, choices: readonly string[]): InputError {
  const remedy = choices.length > 0 ? `Choose from: ${choices.join(', ')}.` : 'There are none.';
  return new InputError(`Unknown ${what} "${found}". ${remedy}`);
}

/** Runs `action`, and prefixes the message of any InputError with `place`, the part of the input being read. */
export function withErrorContext<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}
