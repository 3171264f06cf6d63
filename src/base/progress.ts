/** A callback that receives the completed share of a long job, from 0 to 1. */
export type Progress = (done: number) => void;

/** A stage of a replay reports its progress once per this many reads. */
export const READS_PER_REPORT = 8192;

/** Splits `progress` into `count` equal parts. Each call of the result returns the callback for the next stage. */
export function stages(progress: Progress | undefined, count: number): () => Progress {
  let begun = 0;
  return () => {
    const stage = begun++;
    return (done) => progress?.((stage + done) / count);
  };
}
