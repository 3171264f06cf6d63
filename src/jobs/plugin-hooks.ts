// Lets a plug-in import 'vodring' from any folder, and get the copy that is running it.
import type { ResolveHook } from 'node:module';

export const resolve: ResolveHook = (specifier, context, nextResolve) =>
  nextResolve(specifier === 'vodring' ? new URL('../index.js', import.meta.url).href : specifier, context);
