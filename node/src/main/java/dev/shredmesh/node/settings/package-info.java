/** The error of the embedding API. Settings are read in {@code platform.settings}. */
@NullMarked
package dev.shredmesh.node.settings;

import org.jspecify.annotations.NullMarked;
