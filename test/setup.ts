import fc from 'fast-check';
import { vi } from 'vitest';

// Test files share a worker. Each starts with fresh copies of the project's modules and a clean environment.
vi.resetModules();
vi.unstubAllEnvs();

// A fixed seed makes a failure repeatable; VODRING_SEED explores further.
fc.configureGlobal({ seed: Number(process.env.VODRING_SEED ?? 20100816) });
