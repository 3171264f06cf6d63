// Writes results to stdout, and all other messages to stderr.
import { printable } from '../base/printable.js';

/** Prints a message to stderr, with control characters made harmless. */
export function say(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

export function note(message: string): void {
  say(`note: ${message}`);
}

export function warn(message: string): void {
  say(`warning: ${message}`);
}

/**
 * Writes to stdout and waits for the write, so a slow reader slows the output. Returns false if the pipe is closed.
 */
export function print(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}
