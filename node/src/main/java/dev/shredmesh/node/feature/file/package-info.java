/** Wires the file engines into the node: their settings, threads, stored state and control commands. */
@NullMarked
package dev.shredmesh.node.feature.file;

import org.jspecify.annotations.NullMarked;
