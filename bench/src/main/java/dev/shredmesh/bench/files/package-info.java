/** File transfer benchmarks, with real nodes on loopback and real files. */
@NullMarked
package dev.shredmesh.bench.files;

import org.jspecify.annotations.NullMarked;
