import fc from 'fast-check';

// A fixed seed makes a failure repeatable; VODRING_SEED explores further.
fc.configureGlobal({ seed: Number(process.env.VODRING_SEED ?? 20100816) });
