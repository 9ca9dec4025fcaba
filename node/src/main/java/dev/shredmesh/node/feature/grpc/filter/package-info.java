/** Which transactions a client wants: sets of keys, filters, and the index that finds the filters of a transaction. */
@NullMarked
package dev.shredmesh.node.feature.grpc.filter;

import org.jspecify.annotations.NullMarked;
