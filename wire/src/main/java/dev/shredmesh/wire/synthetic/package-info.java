/** A seeded chain of signed blocks, for the demo, the generate command, benchmarks and tests. */
@NullMarked
package dev.shredmesh.wire.synthetic;

import org.jspecify.annotations.NullMarked;
