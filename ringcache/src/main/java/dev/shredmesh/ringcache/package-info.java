/**
 * What is known of recent shreds. Admission is the one writer: it dedupes, verifies, stores and rebuilds. Any thread
 * may read the result through ShredCache, with no lock.
 */
@NullMarked
package dev.shredmesh.ringcache;

import org.jspecify.annotations.NullMarked;
