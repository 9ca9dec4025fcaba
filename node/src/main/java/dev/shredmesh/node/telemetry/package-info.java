/** The read-only HTTP server: metrics, health and status. */
@NullMarked
package dev.shredmesh.node.telemetry;

import org.jspecify.annotations.NullMarked;
