// The least that any use of a pqseal key must load.

import "@noble/post-quantum/hybrid.js";
import "@noble/post-quantum/ml-dsa.js";
