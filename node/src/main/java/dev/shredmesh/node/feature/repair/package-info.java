/** Gives the repair client and server their settings, sockets, threads and status. */
@NullMarked
package dev.shredmesh.node.feature.repair;

import org.jspecify.annotations.NullMarked;
