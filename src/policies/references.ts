// The sources of the built-in policies, as `vodring policies` prints them. A test checks that each is also in its
// policy's file header and in docs/reference/bibliography.md.

export const CARBUNAR =
  'Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video on Demand Systems", ACM TOMM 9(4)';
export const HONG =
  'Hong, De Vleeschauwer and Baccelli (2010), "A chunk-based caching algorithm for streaming video", NET-COOP';
export const NEVES =
  'Neves, Venturini and Susin (2015), "A novel caching algorithm for VoD proxy implementation and its evaluation including a new set of metrics for efficiency analysis", Journal of the Brazilian Computer Society';
export const ISHIKAWA_CDC =
  'Ishikawa and Amorim (undated), "Improving Performance of Dynamic Caching in Streaming Proxies", Federal University of Rio de Janeiro';
export const ISHIKAWA_CCVC =
  'Ishikawa and Amorim (2003), "Collapsed cooperative video cache for content distribution networks", Brazilian Symposium on Computer Networks (SBRC)';
export const BECKMANN =
  'Beckmann, Chen and Cidon (2018), "LHD: Improving Cache Hit Rate by Maximizing Hit Density", USENIX NSDI';
export const BELADY =
  'Belady (1966), "A study of replacement algorithms for a virtual-storage computer", IBM Systems Journal 5(2)';
export const CAO =
  'Cao and Irani (1997), "Cost-Aware WWW Proxy Caching Algorithms", USENIX Symposium on Internet Technologies and Systems';
export const CHERKASOVA =
  'Cherkasova (1998), "Improving WWW Proxies Performance with Greedy-Dual-Size-Frequency Caching Policy", HP Laboratories report HPL-98-69';
export const EINZIGER =
  'Einziger, Friedman and Manes (2017), "TinyLFU: A Highly Efficient Cache Admission Policy", ACM Transactions on Storage 13(4)';
export const MAGGS =
  'Maggs and Sitaraman (2015), "Algorithmic Nuggets in Content Delivery", ACM SIGCOMM Computer Communication Review 45(3)';
export const MEGIDDO =
  'Megiddo and Modha (2003), "ARC: A Self-Tuning, Low Overhead Replacement Cache", USENIX FAST';
export const SEN =
  'Sen, Rexford and Towsley (1999), "Proxy prefix caching for multimedia streams", IEEE INFOCOM';
export const YANG =
  'Yang, Zhang, Qiu, Yue and Vinayak (2023), "FIFO queues are all you need for cache eviction", ACM SOSP';
export const ZHANG =
  'Zhang, Yang, Yue, Vigfusson and Rashmi (2024), "SIEVE is Simpler than LRU: an Efficient Turn-Key Eviction Algorithm for Web Caches", USENIX NSDI';
export const TEXTBOOK = 'No paper: a standard technique';
export const ORIGINAL = 'No paper: designed for vodring';
