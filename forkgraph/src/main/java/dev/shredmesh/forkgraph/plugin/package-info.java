/** The plugin API. A plugin implements {@link dev.shredmesh.forkgraph.plugin.Plugin}. */
@NullMarked
package dev.shredmesh.forkgraph.plugin;

import org.jspecify.annotations.NullMarked;
