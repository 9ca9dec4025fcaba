/**
 * One package for each feature. Each has a {@link dev.shredmesh.node.host.Service} that reads its settings when it is
 * made, and registers its sockets, agents, metrics and status when it is opened.
 */
@NullMarked
package dev.shredmesh.node.feature;

import org.jspecify.annotations.NullMarked;
