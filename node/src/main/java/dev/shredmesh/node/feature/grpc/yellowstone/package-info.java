/** Yellowstone's service: requests, the clients' streams, and replay. */
@NullMarked
package dev.shredmesh.node.feature.grpc.yellowstone;

import org.jspecify.annotations.NullMarked;
