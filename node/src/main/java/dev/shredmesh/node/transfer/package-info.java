/** Wires the file engines into the node: their settings, threads, stored state and control commands. */
@NullMarked
package dev.shredmesh.node.transfer;

import org.jspecify.annotations.NullMarked;
