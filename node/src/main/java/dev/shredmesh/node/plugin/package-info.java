/** Finds plugins, and runs each on its own thread behind its own bounded queue. */
@NullMarked
package dev.shredmesh.node.plugin;

import org.jspecify.annotations.NullMarked;
