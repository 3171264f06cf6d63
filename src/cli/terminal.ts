/** Control characters, and the marks that reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** Writes what a terminal would act on as `\u001b`, which is also how JSON spells it. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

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
