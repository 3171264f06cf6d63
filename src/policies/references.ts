export const CARBUNAR =
  'Carbunar et al., "A Framework for Network Aware Caching for Video on Demand Systems", ACM TOMM, 2013';
