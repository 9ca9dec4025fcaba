/** Benchmarks. Each shows its target as a ratio to a baseline measured in the same run. */
@NullMarked
package dev.shredmesh.bench;

import org.jspecify.annotations.NullMarked;
