/** The mesh's fan-out beside a bare forwarder. Its simulated clusters are among this package's tests. */
@NullMarked
package dev.shredmesh.bench.mesh;

import org.jspecify.annotations.NullMarked;
