/** Finds plugins, and runs each on its own thread behind its own bounded queue. */
@NullMarked
package dev.shredmesh.node.feature.stream.plugin;

import org.jspecify.annotations.NullMarked;
