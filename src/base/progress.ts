/** Told now and then what share of a long job is done, from 0 to 1. */
export type Progress = (done: number) => void;

/** How often a stage of a replay tells its progress. */
export const READS_PER_REPORT = 8192;

/** Hands out an equal part of the progress to each of `count` stages in turn. */
export function stages(progress: Progress | undefined, count: number): () => Progress {
  let begun = 0;
  return () => {
    const stage = begun++;
    return (done) => progress?.((stage + done) / count);
  };
}
