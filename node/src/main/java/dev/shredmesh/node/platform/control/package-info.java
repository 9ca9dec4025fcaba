/** The Unix socket through which commands reach the running node. */
@NullMarked
package dev.shredmesh.node.platform.control;

import org.jspecify.annotations.NullMarked;
