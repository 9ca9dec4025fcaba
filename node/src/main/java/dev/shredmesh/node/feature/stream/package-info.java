/** Wires admitted shreds to the deshredder, the fork graph, plugins and gRPC, on a thread that the relay never waits for. */
@NullMarked
package dev.shredmesh.node.feature.stream;

import org.jspecify.annotations.NullMarked;
