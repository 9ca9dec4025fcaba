/** The commands for peers and for the grants of a carrier. */
@NullMarked
package dev.shredmesh.node.cli.link;

import org.jspecify.annotations.NullMarked;
