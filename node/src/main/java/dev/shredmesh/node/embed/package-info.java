/** Runs a node inside another program. With the plugin API, this is the public Java API. */
@NullMarked
package dev.shredmesh.node.embed;

import org.jspecify.annotations.NullMarked;
