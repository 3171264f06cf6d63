export const CARBUNAR =
  'Carbunar et al., "A Framework for Network Aware Caching for Video on Demand Systems", ACM TOMM, 2013';

export const HONG =
  'Hong, De Vleeschauwer and Baccelli, "A chunk-based caching algorithm for streaming video", NET-COOP, 2010';

export const NEVES =
  'Neves, Venturini and Susin, "A novel caching algorithm for VoD proxy implementation", 2015';
