/** Entries, forks, plugins and gRPC. */
@NullMarked
package dev.shredmesh.node.stream;

import org.jspecify.annotations.NullMarked;
