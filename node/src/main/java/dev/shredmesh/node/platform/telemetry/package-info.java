/** What a node says of itself: its version, its status sections, and its metrics as text. */
@NullMarked
package dev.shredmesh.node.platform.telemetry;

import org.jspecify.annotations.NullMarked;
