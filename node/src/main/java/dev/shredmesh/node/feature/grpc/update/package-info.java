/** Yellowstone's updates: their order, their encoding, and the history that replays them. Nothing here knows a client. */
@NullMarked
package dev.shredmesh.node.feature.grpc.update;

import org.jspecify.annotations.NullMarked;
