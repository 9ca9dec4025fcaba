/** What a feature of the node is, and what the node gives it to run on. */
@NullMarked
package dev.shredmesh.node.host;

import org.jspecify.annotations.NullMarked;
