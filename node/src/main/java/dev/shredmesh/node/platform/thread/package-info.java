/** The node's threads: agents, how they wait, where they run, and whether they are alive. */
@NullMarked
package dev.shredmesh.node.platform.thread;

import org.jspecify.annotations.NullMarked;
