/** The read-only HTTP server: the status page, metrics and health. */
@NullMarked
package dev.shredmesh.node.feature.http;

import org.jspecify.annotations.NullMarked;
