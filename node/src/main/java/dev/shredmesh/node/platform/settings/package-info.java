/** What the operator gives a node: the environment, env files and their values, and the data directory. */
@NullMarked
package dev.shredmesh.node.platform.settings;

import org.jspecify.annotations.NullMarked;
