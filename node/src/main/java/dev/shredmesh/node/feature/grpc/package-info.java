/** The gRPC server: Jito's entry stream and our own, fed as a plugin is. The services are in {@code src/main/proto}. */
@NullMarked
package dev.shredmesh.node.feature.grpc;

import org.jspecify.annotations.NullMarked;
