/** Who may call the gRPC server: tokens with their limits, and TLS. */
@NullMarked
package dev.shredmesh.node.feature.grpc.access;

import org.jspecify.annotations.NullMarked;
