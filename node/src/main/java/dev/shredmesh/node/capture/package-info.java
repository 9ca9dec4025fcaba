/** The commands that work on a capture file with no node: inspect and replay. */
@NullMarked
package dev.shredmesh.node.capture;

import org.jspecify.annotations.NullMarked;
