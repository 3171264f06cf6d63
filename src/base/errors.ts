/** The user's input or usage is at fault. The command line prints the message alone and exits with 2. */
export class InputError extends Error {
  override name = 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Names what was found and what would have been accepted. */
export function unknownChoice(what: string, found: string, choices: readonly string[]): InputError {
  const remedy = choices.length > 0 ? `Choose from: ${choices.join(', ')}.` : 'There are none.';
  return new InputError(`Unknown ${what} "${found}". ${remedy}`);
}

/** Runs `action`, and says where in the user's input an InputError arose. */
export function withErrorContext<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}
