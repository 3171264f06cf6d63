import { printable } from '../base/printable.js';

/** Tells the user something that is not a result. */
export function say(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

export function note(message: string): void {
  say(`note: ${message}`);
}

export function warn(message: string): void {
  say(`warning: ${message}`);
}

/** Prints results at the reader's pace. False once the reader has gone. */
export function print(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}
