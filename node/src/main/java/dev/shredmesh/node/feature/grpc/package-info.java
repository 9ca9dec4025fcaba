/** The gRPC server, fed as a plugin is: Jito's entry stream and our own here, and Yellowstone's below. The services are in {@code src/main/proto}. */
@NullMarked
package dev.shredmesh.node.feature.grpc;

import org.jspecify.annotations.NullMarked;
