// A module resolution hook. It lets a plug-in in any folder import 'vodring' and get the running copy.
import type { ResolveHook } from 'node:module';

export const resolve: ResolveHook = (specifier, context, nextResolve) =>
  nextResolve(specifier === 'vodring' ? new URL('../index.js', import.meta.url).href : specifier, context);
