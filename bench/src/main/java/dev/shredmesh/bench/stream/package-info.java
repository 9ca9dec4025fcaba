/** From shreds to programs: the delay to a plugin, the speed of the transaction walk, and gRPC with the journal under load. */
@NullMarked
package dev.shredmesh.bench.stream;

import org.jspecify.annotations.NullMarked;
