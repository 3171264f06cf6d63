import { interval } from './interval.js';

export const cdc = { ...interval, name: 'cdc' };
